/** The part of the C interface that this module calls. `cohear.h` describes each function. */

/** An offset into the engine's memory. */
export type Pointer = number;
/** 0, or the code of an error. */
export type Result = number;

export const KINDS = { reverb: 1, headphones: 2, room: 3, ambi: 4 } as const;
export const AXES = { x: 0, y: 1, z: 2 } as const;
export const MESSAGE_BYTES = 4096;
/** `SIZE_MAX`, as the length of a tail that never ends. */
export const FOR_EVER = 2 ** 32 - 1;

type P = Pointer;

export interface Exports {
  memory: WebAssembly.Memory;
  cohear_alloc(bytes: number): P;
  cohear_dealloc(start: P, bytes: number): void;
  cohear_result_text(result: Result): P;

  cohear_param_count(kind: number): number;
  cohear_param(kind: number, index: number): P;
  cohear_factory_count(kind: number): number;
  cohear_factory_name(kind: number, index: number): P;

  cohear_preset_factory(kind: number, name: P, preset: P, message: P): Result;
  cohear_preset_read(kind: number, json: P, bytes: number, preset: P, message: P): Result;
  cohear_preset_name(preset: P): P;
  cohear_preset_get(preset: P, index: number, value: P): Result;
  cohear_preset_set_text(preset: P, id: P, text: P, message: P): Result;
  cohear_preset_set_head(preset: P, head: P): Result;
  cohear_preset_set_mesh(preset: P, mesh: P): Result;
  cohear_preset_mesh(preset: P, mesh: P): Result;
  cohear_head_read(sofa: P, bytes: number, flip: number, head: P, message: P): Result;

  cohear_mesh_read(file: P, bytes: number, options: P, mesh: P, message: P): Result;
  cohear_mesh_point_to_room(mesh: P, point: P, moved: P): Result;
  cohear_level_bake(preset: P, threads: number, level: P, message: P): Result;
  cohear_level_size(level: P, size: P): Result;
  cohear_level_start(level: P, listener: P, source: P): Result;
  cohear_level_hold(level: P, point: P, held: P): Result;
  cohear_level_walk(level: P, from: P, to: P, reached: P): Result;
  cohear_level_section(level: P, axis: number, atM: number, lines: P, most: number, count: P): Result;

  cohear_processor_new(preset: P, setup: P, processor: P, message: P): Result;
  cohear_processor_output_channels(processor: P, channels: P): Result;
  cohear_processor_latency(processor: P, frames: P): Result;
  cohear_processor_tail(processor: P, frames: P): Result;
  cohear_processor_set(processor: P, index: number, value: number): Result;
  cohear_processor_set_tempo(processor: P, bpm: number): Result;
  cohear_processor_reset(processor: P): Result;
  cohear_processor_process(
    processor: P,
    inputs: P,
    inputCount: number,
    outputs: P,
    outputCount: number,
    frames: number,
  ): Result;

  cohear_scene_new(preset: P, setup: P, scene: P, control: P, message: P): Result;
  cohear_scene_output_channels(scene: P, channels: P): Result;
  cohear_scene_process(
    scene: P,
    ids: P,
    inputs: P,
    inputCount: number,
    outputs: P,
    outputCount: number,
    frames: number,
  ): Result;
  cohear_control_add(control: P, source: P, fadeInS: number, id: P): Result;
  cohear_control_update(control: P, id: number, source: P): Result;
  cohear_control_remove(control: P, id: number): Result;
  cohear_control_set_listener(control: P, listener: P): Result;
  cohear_control_set(control: P, index: number, value: number): Result;
  cohear_control_set_geometry(control: P, isOn: number): Result;
  cohear_control_tail(control: P, frames: P): Result;

  // Only WebAssembly has these: see `web.rs` in `cohear-c`.
  cohear_web_bake(preset: P): Result;
  cohear_web_way(preset: P, ends: P, way: P): Result;
  cohear_web_map(preset: P, source: P, points: P, count: number, levelsDb: P): Result;
  cohear_web_sound(index: number, rateHz: number, samples: P, most: number, length: P): Result;
}
