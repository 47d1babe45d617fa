export { createClient, type Client, type ClientOptions } from './client.js'
export { DeniedError, GatewrightError, RequestError, UnavailableError } from './errors.js'
export type { AuthorizeRequest, BatchRequest, Decision, Explanation, Reason, Resource, Subject } from './types.js'
