import { mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs'
import { dirname } from 'node:path'
import type { Head, Mark } from './backend.js'

/** An acknowledged commit, which the store must never again be without. */
export interface Witness extends Mark {
  origin: string
}

export function confirmedIn({ epoch, origin, confirmedSeq, confirmedTag }: Head): Witness {
  return { epoch, origin, seq: confirmedSeq, tag: confirmedTag }
}

/** @param tagThere the tag that the store's feed has for the witness's commit */
export function hasLost(head: Head, witness: Witness, tagThere: string | undefined): boolean {
  if (head.epoch !== witness.epoch) return head.epoch < witness.epoch
  if (witness.seq === 0) return false
  if (head.origin !== witness.origin || head.seq < witness.seq) return true
  const tag = head.seq === witness.seq ? head.tag : tagThere
  return tag !== undefined && tag !== witness.tag
}

/** Carries a witness across restarts. It is an extra guard, so a folder that cannot be written is no error. */
export class WitnessFile {
  #written = ''

  constructor(readonly path: string) {}

  read(): Witness | undefined {
    try {
      const witness = JSON.parse(readFileSync(this.path, 'utf8')) as Witness
      return Number.isSafeInteger(witness.seq) && Number.isSafeInteger(witness.epoch) ? witness : undefined
    } catch {
      return undefined
    }
  }

  write(witness: Witness): void {
    const text = JSON.stringify(witness)
    if (text === this.#written || (witness.seq === 0 && witness.epoch === 0)) return
    this.#written = text
    try {
      mkdirSync(dirname(this.path), { recursive: true, mode: 0o700 })
      writeFileSync(`${this.path}.${process.pid}`, text)
      renameSync(`${this.path}.${process.pid}`, this.path)
    } catch {
      // The witness in memory still stands.
    }
  }
}
