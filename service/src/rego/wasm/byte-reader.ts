/** Reads the primitives of WebAssembly's binary format. */
export class ByteReader {
  position = 0

  constructor(readonly bytes: Uint8Array) {}

  get isDone(): boolean {
    return this.position >= this.bytes.length
  }

  byte(): number {
    const byte = this.bytes[this.position++]
    if (byte === undefined) throw new Error('it ends too early')
    return byte
  }

  /** An unsigned LEB128. A signed one is skipped the same way. */
  number(): number {
    let value = 0
    for (let scale = 1; ; scale *= 128) {
      const byte = this.byte()
      value += (byte & 127) * scale
      if (byte < 128) return value
    }
  }

  /** Bytes that follow their length. */
  sized(): Uint8Array {
    const length = this.number()
    return this.bytes.subarray(this.position, (this.position += length))
  }

  rest(): Uint8Array {
    return this.bytes.subarray(this.position)
  }
}

export function encodeNumber(value: number): Uint8Array {
  const bytes = []
  for (; value > 127; value >>>= 7) bytes.push((value & 127) | 128)
  return Uint8Array.of(...bytes, value)
}

export function encodeSized(parts: Uint8Array[]): Uint8Array {
  const content = Buffer.concat(parts)
  return Buffer.concat([encodeNumber(content.length), content])
}
