import { createPrivateKey, generateKeyPairSync } from 'node:crypto'
import type { Keys } from '../identity/key-set.js'
import type { Snapshot } from '../store/cache.js'
import type { Store } from '../store/store.js'
import { SESSION_KEYS } from './records.js'
import { CLOCK_MARGIN_MS } from './session-table.js'
import type { SessionSettings } from './settings.js'
import { publicKeyOf, signerOf, verifyingKeys, type PublicKey, type Signer, type SigningKeys } from './signing-keys.js'

interface KeyPair {
  /** PKCS #8 in PEM. */
  privateKey: string
  publicKey: PublicKey
}

/** Times are in milliseconds since the epoch. */
interface KeyRing {
  current: KeyPair
  since: number
  /** Published before it signs, so that those who cache the key set know it in time. */
  next: KeyPair
  /** Kept until the last token that they signed has expired. */
  retired: { publicKey: PublicKey; until: number }[]
}

const MAX_RETIRED = 32

const ringIn = (snapshot: Snapshot): KeyRing | undefined =>
  snapshot.get(SESSION_KEYS.signingKeys) as KeyRing | undefined

/** Keys that every worker and replica shares through the store. They are made on first use. */
export class StoredKeys implements SigningKeys {
  #keys: Keys | undefined
  #signer: Signer | undefined

  constructor(
    private readonly store: Store,
    private readonly settings: SessionSettings,
  ) {}

  trusted(): Keys | undefined {
    const ring = this.store.read(ringIn)
    if (!(ring instanceof Promise)) return this.#verifying(ring)
    // A failure is met again in `reload`.
    ring.catch(() => undefined)
    return undefined
  }

  async reload(): Promise<Keys> {
    await this.store.catchUp()
    return this.#verifying(await this.store.read(ringIn))
  }

  async signer(): Promise<Signer> {
    const { privateKey, publicKey } = (await this.#ring()).current
    if (this.#signer?.kid !== publicKey.kid) this.#signer = signerOf(createPrivateKey(privateKey))
    return this.#signer
  }

  async published(): Promise<PublicKey[]> {
    return publicKeysIn(await this.store.read(ringIn))
  }

  async rotate(dropOld: boolean): Promise<string> {
    return (await this.#replace((ring) => this.#after(dropOld ? undefined : ring))).current.publicKey.kid
  }

  async #ring(): Promise<KeyRing> {
    const isYoung = (ring?: KeyRing): boolean =>
      Date.now() < (ring?.since ?? -Infinity) + this.settings.keyLifetime * 1000
    const known = await this.store.read(ringIn)
    // Of the processes that find it due, one writes, and the others take what it wrote.
    return known && isYoung(known) ? known : this.#replace((ring) => (ring && isYoung(ring) ? ring : this.#after(ring)))
  }

  async #replace(change: (ring: KeyRing | undefined) => KeyRing): Promise<KeyRing> {
    const { result } = await this.store.transact(async (tx) => {
      const before = await tx.get<KeyRing>(SESSION_KEYS.signingKeys)
      const after = change(before)
      if (after !== before) tx.put(SESSION_KEYS.signingKeys, after)
      return after
    })
    return result
  }

  #after(ring: KeyRing | undefined): KeyRing {
    const since = Date.now()
    const until = since + this.settings.accessTokenLifetime * 1000 + CLOCK_MARGIN_MS
    const old = ring ? [{ publicKey: ring.current.publicKey, until }, ...ring.retired] : []
    const retired = old.filter((key) => key.until > since).slice(0, MAX_RETIRED)
    return { current: ring?.next ?? newKeyPair(), since, next: newKeyPair(), retired }
  }

  #verifying(ring: KeyRing | undefined): Keys {
    return (this.#keys = verifyingKeys(publicKeysIn(ring), this.#keys))
  }
}

function publicKeysIn(ring: KeyRing | undefined): PublicKey[] {
  if (!ring) return []
  const { current, next, retired } = ring
  return [current, next, ...retired.filter(({ until }) => Date.now() < until)].map(({ publicKey }) => publicKey)
}

function newKeyPair(): KeyPair {
  // As text: Node 20 can deadlock when a key object that it has just generated is exported as a JWK.
  const { privateKey } = generateKeyPairSync('ec', {
    namedCurve: 'P-256',
    publicKeyEncoding: { type: 'spki', format: 'pem' },
    privateKeyEncoding: { type: 'pkcs8', format: 'pem' },
  })
  return { privateKey, publicKey: publicKeyOf(createPrivateKey(privateKey)) }
}
