/** Who is asking: a JWT for the service to verify, claims that you have verified, or an API key. */
export type Subject = { token: string } | { claims: object } | { apiKey: string }

export interface Resource {
  type: string
  id?: string | number | bigint
  /** What the policy's conditions read. An attribute that is left out is unknown, and never allows. */
  attributes?: object
}

export interface AuthorizeRequest {
  /** Absent or null when nobody is signed in. */
  subject?: Subject | null
  action: string
  resource: Resource
  context?: object
  /** The fields that the action touches. Going beyond the granted ones is a denial. */
  fields?: readonly string[]
  /** Adds `explanation` to the decision. */
  explain?: boolean
}

export interface BatchRequest {
  /** For each check that has no `subject` of its own. */
  subject?: Subject | null
  /** For each check that has no `context` of its own. */
  context?: object
  checks: readonly Omit<AuthorizeRequest, 'explain'>[]
  explain?: boolean
}

export type Reason =
  | 'token_invalid'
  | 'token_expired'
  | 'token_revoked'
  | 'api_key_invalid'
  | 'subject_disabled'
  | 'unknown_resource'
  | 'unknown_action'
  | 'unauthenticated'
  | 'tenant_mismatch'
  | 'undecidable'
  | 'no_grant'
  | 'denied_by_rule'
  | 'step_up_required'
  | 'field_not_allowed'
  | 'restrictions_not_accepted'
  | 'granted'

export interface Decision {
  allowed: boolean
  /** What the application should answer its own caller. */
  status: 200 | 401 | 403 | 404
  reason: Reason
  /** Names this decision in the decision log. */
  id: string
  /** The hash of the policy that decided. */
  policy: string
  /** The role whose permission granted it. */
  role?: string
  /** The permission in the token that granted it. */
  permission?: string
  /** The rule that granted or denied it. */
  rule?: string
  /** The deciding rule's message, written for the end user. */
  message?: string
  /** Why a credential or a restriction was not accepted, written for the developer. */
  detail?: string
  /** With `undecidable`: the paths that were missing or could not be compared. */
  attributes?: string[]
  /** With `step_up_required`: the `acr` value to ask for. */
  challenge?: string
  /** The only fields that are granted. Absent when all are. */
  fields?: string[]
  /** What the application must do if it goes ahead. */
  obligations?: string[]
  explanation?: Explanation
}

export type Truth = boolean | 'unknown'

export interface Comparison {
  expression: string
  result: Truth
  /** The value at each path that was compared. A path whose value is not known is left out. */
  values: Record<string, unknown>
}

export interface Explanation {
  /** The tenant check, where the type declares a tenant. */
  tenant?: Comparison
  /** `permits`: the role itself lists a permission for the action. */
  roles: { name: string; held: Truth; counts: Truth; permits: boolean }[]
  /** The token's permissions that name the action. */
  permissions: { name: string; result: Truth }[]
  /** `audience`: the rule is meant for this subject, by its roles and tenant. `result` is that and `when`. */
  rules: {
    name: string
    effect: 'allow' | 'deny'
    result: Truth
    audience: Truth
    when: Truth
    comparisons: Comparison[]
  }[]
}
