import { readConfig, type Flags } from '../config/read-config.js'
import { DecisionPoint } from '../decision/decision-point.js'
import { loadFolder } from '../decision/load-folder.js'
import { Faults } from '../files/faults.js'
import { FolderFiles } from '../files/folder-files.js'
import type { Policy } from '../policy/policy.js'
import { readCases, type Case } from '../testing/read-cases.js'

/** Loads all that a policy folder holds, its test cases too, and reports the faults of all its files at once. */
export async function openFolder(
  flags: Flags,
): Promise<{ files: FolderFiles; policy: Policy; pdp: DecisionPoint; cases: Case[] }> {
  const config = readConfig(flags, process.env)
  const files = FolderFiles.of(config.policy)
  const faults = new Faults()
  const cases = readCases(files, faults)
  const folder = await loadFolder(files, { faults, limits: config.limits })
  const onRuleFailure = (rule: string, { message }: Error): void => console.error(`rego.${rule} is unknown. ${message}`)
  return { files, policy: folder.policy, pdp: new DecisionPoint(folder, { ...config, onRuleFailure }), cases }
}
