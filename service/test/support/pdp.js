import { DecisionPoint } from '#service/decision/decision-point'
import { loadFolder } from '#service/decision/load-folder'
import { folderWith } from './files.js'

/** A decision point for this `access.yaml` (without its version), and perhaps a `directory.yaml`. */
export async function pdpFor(access, directory = {}, options = {}) {
  const folder = folderWith({ 'access.yaml': { version: 1, ...access }, 'directory.yaml': directory })
  return new DecisionPoint(await loadFolder(folder), options)
}

/** The lines of the `LoadError` that this throws. */
export async function faultsOf(load) {
  try {
    await load()
  } catch (error) {
    if (error.name !== 'LoadError') throw error
    return error.faults
  }
  return []
}
