/** The sounds in a level, and where they go. */

import type { Cohear, Level, Vector, Way } from "../../cohear/index.js";
import { channelsOf, loudness, peak } from "../loudness.js";
import { RATE_HZ } from "../output.js";
import { distance, heading } from "./geometry.js";
import { drips, fire } from "./synthesis.js";
import { step } from "./walker.js";

export const MOST_SOUNDS = 12;
const COLOURS = ["#ffb854", "#6cb8ff", "#ff7a72", "#b99cff", "#a5e06b", "#ff94d2"];
const PACE_M_PER_S = 1.1;
/** Of a user's sound from 1 m, whatever its file's level. */
const OWN_LUFS = -26;
const HIGHEST_PEAK_DB = -6;
const GOLDEN_DEGREES = 137.5;

export interface Sound {
  readonly name: string;
  readonly colour: string;
  readonly buffer: AudioBuffer;
  readonly gainDb: number;
  readonly isOwn: boolean;
  position: Vector;
  isOn: boolean;
  /** It goes to and fro between these, towards the first. */
  beat?: [Vector, Vector];
  /** With the ends that it was found for. */
  way?: Way & { source: Vector; listener: Vector };
}

interface Recipe {
  name: string;
  make(cohear: Cohear): AudioBuffer;
  gainDb: number;
  /** In the house. */
  position: Vector;
  pacesTo?: Vector;
}

const RECIPES: Recipe[] = [
  {
    name: "Mallets",
    make: (cohear) => cohear.sound("phrase", RATE_HZ),
    gainDb: -1,
    position: [23, 13.2, 1.3],
  },
  { name: "Drips", make: drips, gainDb: -9, position: [13.6, 1.3, 0.9] },
  { name: "Fire", make: fire, gainDb: 1, position: [0.8, 10, 0.6] },
  {
    name: "Steps",
    make: (cohear) => cohear.sound("steps", RATE_HZ),
    gainDb: -1,
    position: [4, 5.5, 0.3],
    pacesTo: [21, 5.5, 0.3],
  },
];

function colour(index: number): string {
  return COLOURS[index % COLOURS.length] ?? "white";
}

export function builtInSounds(cohear: Cohear): Sound[] {
  return RECIPES.map(({ name, make, gainDb, position }, index) => ({
    ...{ name, gainDb, position },
    colour: colour(index),
    buffer: make(cohear),
    isOwn: false,
    isOn: true,
  }));
}

export function ownSound(name: string, buffer: AudioBuffer, position: Vector, others: Sound[]): Sound {
  if (others.length >= MOST_SOUNDS) throw new Error(`the page holds ${MOST_SOUNDS} sounds: remove one first`);
  const channels = channelsOf(buffer);
  const lufs = loudness(channels);
  if (lufs === -Infinity) throw new Error("it is silent");
  const gainDb = Math.min(OWN_LUFS - lufs, HIGHEST_PEAK_DB - 20 * Math.log10(peak(channels)));
  return { name, colour: colour(others.length), buffer, gainDb, isOwn: true, position, isOn: true };
}

/** Places that can be walked to, found by wandering. */
function wander(level: Level, from: Vector): Vector[] {
  let at = from;
  return Array.from({ length: 60 }, (_, leg) => {
    at = step(level, at, heading(leg * GOLDEN_DEGREES), 2 + 3 * (leg % 4), 0.6);
    return at;
  });
}

/** In a level that we do not know, the first goes to `first` and each other as far from the rest as it can. */
export function spread(sounds: Sound[], level: Level, listener: Vector, first: Vector): void {
  const [places, taken] = [wander(level, listener), [listener]];
  const room = (place: Vector) => Math.min(...taken.map((other) => distance(place, other)));
  for (const sound of sounds) {
    sound.position = taken.length === 1 ? first : places.reduce((a, b) => (room(b) > room(a) ? b : a));
    sound.beat = undefined;
    taken.push(sound.position);
  }
}

export function placeInHouse(sounds: Sound[]): void {
  for (const [index, { position, pacesTo }] of RECIPES.entries()) {
    Object.assign(sounds[index] ?? {}, { position, beat: pacesTo && [pacesTo, position] });
  }
}

export function pace(sound: Sound, timeS: number): void {
  if (!sound.beat || !sound.isOn) return;
  const [from, to] = [sound.position, sound.beat[0]];
  const share = Math.min(1, (PACE_M_PER_S * timeS) / Math.max(distance(from, to), 1e-6));
  sound.position = [from[0] + share * (to[0] - from[0]), from[1] + share * (to[1] - from[1]), from[2]];
  if (share === 1) sound.beat.reverse();
}
