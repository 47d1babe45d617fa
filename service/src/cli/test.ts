import { LoadError } from '../load-error.js'
import { failed, REPORTERS } from '../testing/reporters.js'
import { runCases } from '../testing/run-cases.js'
import { openFolder } from './open-folder.js'

export interface TestFlags {
  config?: string
  reporter: keyof typeof REPORTERS
}

export async function test(folder: string | undefined, { config, reporter }: TestFlags): Promise<void> {
  const { path, policy, pdp, cases } = openFolder({ policy: folder, config })
  if (cases.length === 0) throw new LoadError([`${path} has no *.test.yaml file, so nothing was tested.`])
  const run = await runCases(pdp, cases, policy.model.rules)
  console.log(REPORTERS[reporter](run).join('\n'))
  if (run.outcomes.some(failed)) process.exitCode = 1
}
