import type { Transaction } from '../../store/transaction.js'
import { hashApiKey, newApiKey } from '../api-key.js'
import { KEYS } from '../keys.js'
import type { ApiKeyRecord } from '../records.js'
import { readTime } from './editing.js'

export interface ApiKeyRequest {
  subject: string | number
  name?: string
  expiresAt?: string
}

export async function createApiKey(tx: Transaction, given: ApiKeyRequest): Promise<{ id: string; key: string }> {
  const { id, key } = newApiKey()
  const record = {
    ...given,
    subject: String(given.subject),
    hash: hashApiKey(key),
    createdAt: new Date().toISOString(),
  }
  await saveApiKey(tx, id, record)
  return { id, key }
}

export async function saveApiKey(tx: Transaction, id: string, record: ApiKeyRecord): Promise<void> {
  const expires = readTime(record.expiresAt, 'expiresAt')
  await deleteApiKey(tx, id)
  tx.put(KEYS.apiKey(id), record, expires)
  tx.put(KEYS.keyOfSubject(record.subject, id), true, expires)
}

/** Says whether there was one. */
export async function deleteApiKey(tx: Transaction, id: string): Promise<boolean> {
  const record = await tx.get<ApiKeyRecord>(KEYS.apiKey(id))
  if (!record) return false
  tx.delete(KEYS.apiKey(id))
  tx.delete(KEYS.keyOfSubject(record.subject, id))
  return true
}
