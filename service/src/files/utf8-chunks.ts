import { encodingOf } from './read-text.js'

/** A stream's bytes as UTF-8. Windows PowerShell's `>` writes UTF-16, which is converted; anything else passes as it is. */
export async function* utf8Chunks(chunks: AsyncIterable<Buffer>, name: string): AsyncGenerator<Buffer> {
  let start: Buffer = Buffer.alloc(0)
  let convert: ((bytes?: Buffer) => Buffer) | undefined
  for await (const chunk of chunks) {
    if (convert) {
      yield convert(chunk)
    } else if ((start = Buffer.concat([start, chunk])).length >= 2) {
      convert = converterFrom(encodingOf(start), name)
      yield convert(start)
    }
  }
  yield convert ? convert() : start
}

/** Without bytes, the converter gives what it has held back. */
function converterFrom(encoding: string, name: string): (bytes?: Buffer) => Buffer {
  if (encoding === 'utf-8') return (bytes = Buffer.alloc(0)) => bytes
  const decoder = new TextDecoder(encoding, { fatal: true })
  return (bytes) => {
    try {
      return Buffer.from(decoder.decode(bytes, { stream: bytes !== undefined }))
    } catch (cause) {
      throw new Error(`${name} is not valid UTF-16. Save it as UTF-8.`, { cause })
    }
  }
}
