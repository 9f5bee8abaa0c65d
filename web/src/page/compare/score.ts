/** The trials of one round of A/B/X. */

/** A round has a fixed length, since stopping at a lucky moment would make any score look good. */
export const TRIALS = 12;

export type Side = "a" | "b";

/** The chance of so many right answers, or more, by tossing a coin. */
export function chanceOfGuessing(right: number, trials: number): number {
  let [ways, total] = [1, 0];
  for (let wrong = 0; wrong <= trials - right; wrong++) {
    total += ways;
    ways = (ways * (trials - wrong)) / (wrong + 1);
  }
  return total / 2 ** trials;
}

function toss(): Side {
  const [byte = 0] = crypto.getRandomValues(new Uint8Array(1));
  return byte % 2 ? "b" : "a";
}

export class Round {
  /** Whether each answer was right. */
  readonly marks: boolean[] = [];
  x = toss();

  get isOver(): boolean {
    return this.marks.length === TRIALS;
  }

  answer(side: Side): void {
    if (this.isOver) return;
    this.marks.push(side === this.x);
    this.x = toss();
  }

  summary(): string {
    const [right, trials] = [this.marks.filter(Boolean).length, this.marks.length];
    if (trials === 0) return `X is A or B, drawn anew for each of ${TRIALS} trials.`;
    const chance = chanceOfGuessing(right, trials);
    const score = `${right} of ${trials} right. Guessing does as well ${Number((100 * chance).toPrecision(2))} % of the time.`;
    if (!this.isOver) return score;
    return `${score} ${chance < 0.05 ? "You can hear the difference." : "That does not show that you hear a difference."}`;
  }
}
