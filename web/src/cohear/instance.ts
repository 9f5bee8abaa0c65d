import { type Exports, MESSAGE_BYTES, type Pointer, type Result } from "./exports.js";

const PAGE_BYTES = 65536;

/** One running copy of the engine, and the means to pass it values. */
export class Instance {
  readonly c: Exports;
  /** What `scoped` has to free. */
  #borrowed: [Pointer, number][] | undefined;

  /** With an `image` of another's memory, all of that one's handles are valid here too. */
  constructor({ exports }: WebAssembly.Instance, image?: ArrayBuffer) {
    this.c = exports as unknown as Exports;
    if (image) {
      this.c.memory.grow((image.byteLength - this.#memory.byteLength) / PAGE_BYTES);
      new Uint8Array(this.#memory).set(new Uint8Array(image));
    }
  }

  /** For the main thread, where Chromium refuses to start a module of over 8 MB in one go. */
  static async start(module: WebAssembly.Module, image?: ArrayBuffer): Promise<Instance> {
    return new Instance(await WebAssembly.instantiate(module, { cohear: { progress() {} } }), image);
  }

  /** It is another object after each growth, so views of it are never kept. */
  get #memory(): ArrayBuffer {
    return this.c.memory.buffer;
  }

  image(): ArrayBuffer {
    return this.#memory.slice(0);
  }

  /** Zeroed memory, which lasts until the end of `scoped`, or else as long as the instance. */
  allocate(bytes: number): Pointer {
    const size = Math.max(bytes, 1);
    const start = this.c.cohear_alloc(size) >>> 0;
    if (start === 0) throw new Error("there is not enough memory");
    this.#borrowed?.push([start, size]);
    return start;
  }

  scoped<T>(work: () => T): T {
    const [outer, borrowed] = [this.#borrowed, [] as [Pointer, number][]];
    this.#borrowed = borrowed;
    try {
      return work();
    } finally {
      this.#borrowed = outer;
      for (const [start, size] of borrowed) this.c.cohear_dealloc(start, size);
    }
  }

  put(data: Uint8Array | Uint32Array | Float32Array): Pointer {
    const start = this.allocate(data.byteLength);
    new Uint8Array(this.#memory, start).set(new Uint8Array(data.buffer, data.byteOffset, data.byteLength));
    return start;
  }

  putFloats(values: ArrayLike<number>): Pointer {
    return this.put(Float32Array.from(values));
  }

  putText(text: string): Pointer {
    return this.put(new TextEncoder().encode(`${text}\0`));
  }

  /** Each struct that a caller fills starts with its size and a float, and goes on with whole numbers. */
  putStruct(float: number, words: number[]): Pointer {
    const fields = Uint32Array.of(4 * (2 + words.length), 0, ...words);
    new Float32Array(fields.buffer)[1] = float;
    return this.put(fields);
  }

  word(at: Pointer): number {
    return new DataView(this.#memory).getUint32(at >>> 0, true);
  }

  float(at: Pointer): number {
    return new DataView(this.#memory).getFloat32(at >>> 0, true);
  }

  floats(start: Pointer, count: number): Float32Array<ArrayBuffer> {
    return new Float32Array(this.#memory, start, count).slice();
  }

  text(start: Pointer): string {
    const bytes = new Uint8Array(this.#memory, start >>> 0);
    return new TextDecoder().decode(bytes.subarray(0, bytes.indexOf(0)));
  }

  check(result: Result): void {
    if (result !== 0) throw new Error(this.text(this.c.cohear_result_text(result)));
  }

  /** Calls a function that writes one word, and gives that. */
  ask(call: (word: Pointer) => Result): number {
    return this.scoped(() => {
      const word = this.allocate(4);
      this.check(call(word));
      return this.word(word);
    });
  }

  /** The same for a slow function. Its message is thrown if it fails, and else added to `notes`. */
  make(notes: string[], call: (handle: Pointer, message: Pointer) => Result): Pointer {
    return this.ask((handle) => {
      const message = this.allocate(MESSAGE_BYTES);
      const result = call(handle, message);
      const text = this.text(message);
      if (result !== 0 && text) throw new Error(text);
      notes.push(...text.split("\n").filter(Boolean));
      return result;
    });
  }
}
