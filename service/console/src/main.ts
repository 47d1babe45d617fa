import { ask, Failure, keepKey, messageOf } from './api.js'
import { fill } from './dom.js'
import { keyForm } from './key-form.js'
import { openShell } from './shell.js'

async function start(triedKey = false): Promise<void> {
  try {
    openShell(await ask('session'))
  } catch (error) {
    const isRefusal = error instanceof Failure && error.code?.startsWith('caller_')
    if (isRefusal) keepKey(undefined)
    const onKey = (key: string): void => {
      keepKey(key)
      void start(true)
    }
    fill(document.body, keyForm(isRefusal && !triedKey ? undefined : messageOf(error), onKey))
    document.querySelector('input')?.focus()
  }
}

await start()
