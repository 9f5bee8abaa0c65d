import { KINDS, type Pointer } from "./exports.js";
import type { Instance } from "./instance.js";
import type { Kind, Param, Value } from "./types.js";

/** The offsets in a `CohearParam`. */
const FIELDS = { id: 8, name: 12, unit: 16, help: 20, choices: 24, choiceCount: 28, min: 36, max: 40 };

export function readParams(instance: Instance, kind: Kind, preset: Pointer): Param[] {
  const { c } = instance;
  const textAt = (pointer: Pointer) => instance.text(instance.word(pointer));
  const value = instance.allocate(4);
  return Array.from({ length: c.cohear_param_count(KINDS[kind]) }, (_, index) => {
    const param = c.cohear_param(KINDS[kind], index);
    const choices = instance.word(param + FIELDS.choices);
    instance.check(c.cohear_preset_get(preset, index, value));
    return {
      id: textAt(param + FIELDS.id),
      name: textAt(param + FIELDS.name),
      unit: textAt(param + FIELDS.unit),
      help: textAt(param + FIELDS.help),
      min: instance.float(param + FIELDS.min),
      max: instance.float(param + FIELDS.max),
      choices: Array.from({ length: instance.word(param + FIELDS.choiceCount) }, (_, n) =>
        textAt(choices + 4 * n),
      ),
      start: instance.float(value),
    };
  });
}

/** A parameter's index and its value as a number. Mistakes are thrown here, where the caller sees them. */
export function encodeValue(
  params: readonly Param[],
  id: string,
  value: Value,
): { index: number; value: number } {
  const index = params.findIndex((param) => param.id === id);
  const param = params[index];
  if (!param) throw new RangeError(`there is no parameter \`${id}\``);
  if (typeof value !== "string") {
    checkFinite(id, [Number(value)]);
    return { index, value: Number(value) };
  }
  if (!param.choices.includes(value)) {
    throw new RangeError(
      `\`${id}\` takes ${param.choices.join(", ") || "a number or a boolean"}, not \`${value}\``,
    );
  }
  return { index, value: param.choices.indexOf(value) };
}

export function checkFinite(what: string, values: readonly number[]): void {
  if (!values.every((value) => Number.isFinite(Math.fround(value)))) {
    throw new RangeError(`${what} must be finite`);
  }
}
