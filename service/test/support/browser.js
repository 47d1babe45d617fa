import { chromium } from 'playwright-core'
import { needs, programPath } from './programs.js'

export const needsChromium = needs('chromium')

// Without these, Chromium calls its maker's hosts at every start.
const OFFLINE = [
  '--disable-gpu',
  '--disable-quic',
  '--no-first-run',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
]

/** The machine's own Chromium, headless, closed when the test ends. */
export async function launchBrowser(t) {
  const browser = await chromium.launch({ executablePath: programPath('chromium'), args: OFFLINE })
  t.teardown(() => browser.close())
  return browser
}
