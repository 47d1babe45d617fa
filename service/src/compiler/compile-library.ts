import { Workspace } from './workspace.js'

export function compileLibrary(opa: string): Promise<Buffer> {
  return Workspace.use(opa, new Map(), (space) => space.buildWasm())
}
