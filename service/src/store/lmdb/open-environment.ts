import { accessSync, closeSync, constants, mkdirSync, openSync, readSync, statSync } from 'node:fs'
import { createRequire } from 'node:module'
import { join } from 'node:path'
import type { RootDatabase } from 'lmdb'

export interface Environment {
  db: RootDatabase<string, Buffer>
  isReadOnly: boolean
}

const MAGIC = Buffer.from([0xde, 0xc0, 0xef, 0xbe])

/** @throws where it cannot be told, as in a folder that may not be read: a store that is there must not be missed */
export function hasEnvironment(folder: string): boolean {
  try {
    // Not `throwIfNoEntry`: in Node 26 that also hides a path that leads through a file.
    statSync(join(folder, 'data.mdb'))
    return true
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ENOENT') return false
    throw error
  }
}

export function openEnvironment(folder: string): Environment {
  const exists = hasEnvironment(folder)
  if (exists) checkHeader(join(folder, 'data.mdb'))
  else mkdirSync(folder, { recursive: true, mode: 0o700 })
  const isReadOnly = exists && !isWritable(join(folder, 'data.mdb'))
  // LMDB's binding ends the process on some failures to open, so they are looked for first.
  if (!exists) accessSync(folder, constants.W_OK)
  checkLock(join(folder, 'lock.mdb'), isReadOnly)

  // Loaded here, so that a service without a store does not pay for it.
  const { open } = createRequire(import.meta.url)('lmdb') as typeof import('lmdb')
  const db = open<string, Buffer>({
    path: folder,
    noSubdir: false,
    keyEncoding: 'binary',
    encoding: 'string',
    readOnly: isReadOnly,
    // With it, a commit would resolve before it is on disk.
    overlappingSync: false,
    maxReaders: 1024,
  })
  return { db, isReadOnly }
}

function checkHeader(path: string): void {
  const header = Buffer.alloc(64)
  const file = openSync(path, 'r')
  try {
    // An empty file is one that another process is creating.
    if (readSync(file, header) > 0 && !header.includes(MAGIC)) throw new Error('data.mdb is not an LMDB file')
  } finally {
    closeSync(file)
  }
}

function checkLock(path: string, isReadOnly: boolean): void {
  try {
    // Closing a file drops the locks that this process holds on it, so one that exists is not opened.
    if (statSync(path, { throwIfNoEntry: false })) accessSync(path, constants.W_OK)
    else accessSync(join(path, '..'), constants.W_OK)
  } catch (error) {
    // On a read-only file system LMDB reads without its lock.
    if (!isReadOnly || (error as NodeJS.ErrnoException).code !== 'EROFS') throw error
  }
}

function isWritable(path: string): boolean {
  try {
    accessSync(path, constants.W_OK)
    return true
  } catch {
    return false
  }
}
