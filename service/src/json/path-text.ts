export type Path = readonly (string | number)[]

const PLAIN_STEP = /^[\p{L}_$][\p{L}\p{N}_$-]*$/u

/** Writes a path as conditions do: `checks[2].resource.attributes["a b"]`. */
export function pathText(path: Path): string {
  return path
    .map((step, index) => {
      if (typeof step === 'string' && PLAIN_STEP.test(step)) return index === 0 ? step : `.${step}`
      return `[${JSON.stringify(step)}]`
    })
    .join('')
}

/** Quotes a user's text for a message: on one line, and short. */
export function quote(text: string): string {
  return JSON.stringify(text.length > 80 ? `${text.slice(0, 80)}…` : text)
}
