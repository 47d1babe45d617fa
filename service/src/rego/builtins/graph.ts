import { identityOf, RegoSet, type Value } from '../values/value.js'
import { asItems, asObject, type Builtins } from './builtin.js'

const BYTES_PER_STEP = 16

export const builtins: Builtins = {
  /** A path ends at a vertex without edges, and before one that it has passed or that the graph lacks. */
  'graph.reachable_paths'(graphValue, initial) {
    const graph = asObject(graphValue)
    const paths = new RegoSet()
    const passed = new Set<string>()

    const follow = (path: Value[], vertex: Value): void => {
      const identity = identityOf(vertex)
      this.spend(BYTES_PER_STEP * path.length)
      const edges = graph.get(vertex)
      if (edges === undefined) return keep(path)
      const neighbours = Array.isArray(edges) || edges instanceof RegoSet ? asItems(edges) : []
      if (neighbours.length === 0) return keep([...path, vertex])
      const isReturn = passed.has(identity)
      // OPA follows an edge from the first vertex to itself, and no other return.
      if (isReturn && path.length > 1) return keep(path)
      passed.add(identity)
      for (const neighbour of neighbours) follow([...path, vertex], neighbour)
      if (!isReturn) passed.delete(identity)
    }
    const keep = (path: Value[]): void => {
      this.spend(identityOf(path).length)
      if (path.length > 0) paths.add(path)
    }

    for (const vertex of asItems(initial)) follow([], vertex)
    return paths
  },
}
