export { createPdp, type PdpOptions } from './in-process.js'
