import { readConfig, type Flags } from '../config/read-config.js'
import { DecisionPoint } from '../decision/decision-point.js'
import { loadFolder } from '../decision/load-folder.js'
import { Faults } from '../files/faults.js'
import type { Policy } from '../policy/policy.js'
import { readCases, type Case } from '../testing/read-cases.js'

/** Loads all that a policy folder holds, its test cases too, and reports the faults of all its files at once. */
export function openFolder(flags: Flags): { path: string; policy: Policy; pdp: DecisionPoint; cases: Case[] } {
  const config = readConfig(flags, process.env)
  const faults = new Faults()
  const cases = readCases(config.policy, faults)
  const folder = loadFolder(config.policy, faults)
  return { path: config.policy, policy: folder.policy, pdp: new DecisionPoint(folder, config), cases }
}
