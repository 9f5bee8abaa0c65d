/** The page's arithmetic, against published values. */

import assert from "node:assert/strict";
import { test } from "node:test";
import { chanceOfGuessing, Round, TRIALS } from "../src/page/compare/score.js";
import { loudness } from "../src/page/loudness.js";

function tones(hz: number, parts: [dbfs: number, seconds: number][]): Float32Array {
  const gains = parts.flatMap(([dbfs, seconds]) => new Array<number>(10 * seconds).fill(10 ** (dbfs / 20)));
  return new Float32Array(4800 * gains.length).map(
    (_, n) => (gains[Math.floor(n / 4800)] ?? 0) * Math.sin((2 * Math.PI * hz * n) / 48000),
  );
}

test("a full-scale sine of 997 Hz in one channel has −3.01 LUFS, as BS.1770 says", () => {
  assert.ok(Math.abs(loudness([tones(997, [[0, 5]])]) + 3.01) < 0.01);
});

test("the gates pass cases 3 to 5 of EBU Tech 3341", () => {
  const cases: [number, number][][] = [
    [
      [-36, 10],
      [-23, 60],
      [-36, 10],
    ],
    [
      [-72, 10],
      [-36, 10],
      [-23, 60],
      [-36, 10],
      [-72, 10],
    ],
    [
      [-26, 20],
      [-20, 20.1],
      [-26, 20],
    ],
  ];
  for (const channel of cases.map((parts) => tones(1000, parts))) {
    assert.ok(Math.abs(loudness([channel, channel]) + 23) < 0.1);
  }
  assert.equal(loudness([new Float32Array(100)]), -Infinity);
});

test("the chance of guessing is the share of all rounds that do as well", () => {
  for (let trials = 1; trials <= TRIALS; trials++) {
    const scores = Array.from(
      { length: 2 ** trials },
      (_, round) => round.toString(2).replaceAll("0", "").length,
    );
    for (let right = 0; right <= trials; right++) {
      assert.equal(
        chanceOfGuessing(right, trials),
        scores.filter((score) => score >= right).length / scores.length,
      );
    }
  }
});

test("X is drawn anew for each trial, and a round ends", () => {
  const rounds = Array.from({ length: 500 }, () => new Round());
  for (const round of rounds) for (let n = 0; n < 20; n++) round.answer("a");
  const repeats = rounds.flatMap(({ marks }) => marks.slice(1).filter((mark, n) => mark === marks[n]));
  assert.ok(rounds.every(({ marks }) => marks.length === TRIALS));
  // Seven standard deviations.
  assert.ok(Math.abs(repeats.length / (500 * (TRIALS - 1)) - 0.5) < 0.05);
});
