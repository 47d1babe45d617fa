import type { Flags } from '../config/read-config.js'
import { openFolder } from './open-folder.js'

export function validate(flags: Flags): void {
  const { path, policy, cases } = openFolder(flags)
  const { types, roles, rules } = policy.model
  const counts = { 'resource type': types.size, role: roles.size, rule: rules.length, 'test case': cases.length }
  const summary = Object.entries(counts).map(([noun, count]) => `${count} ${noun}${count === 1 ? '' : 's'}`)
  console.log(`${path} is valid: ${summary.join(', ')}. Its hash is ${policy.hash}.`)
}
