import { Directory } from '../directory/directory.js'
import { readDirectoryFile } from '../directory/read-directory-file.js'
import { Faults } from '../files/faults.js'
import { Policy, readPolicyModel } from '../policy/policy.js'

export interface PolicyFolder {
  policy: Policy
  directory: Directory
}

/**
 * `faults` may hold those of other files, to be reported along with the folder's.
 * @throws LoadError with every fault at once
 */
export function loadFolder(folder: string, faults = new Faults()): PolicyFolder {
  const model = readPolicyModel(folder, faults)
  const { subjects, resources } = readDirectoryFile(folder, model, faults)
  faults.throwIfAny()
  if (!model) throw new Error('The policy was not read, and no fault says why.')
  return { policy: new Policy(model), directory: new Directory(subjects, resources) }
}
