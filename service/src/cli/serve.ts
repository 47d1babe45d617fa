import { destination, pino } from 'pino'
import { readConfig, type Flags } from '../config/read-config.js'
import { startService } from '../http/start-service.js'

export async function serve(flags: Flags): Promise<void> {
  // Standard output belongs to the decision log.
  const log = pino({ base: null }, destination({ fd: 2, sync: true }))
  const stopRequested = new Promise((resolve) => process.once('SIGTERM', resolve).once('SIGINT', resolve))
  const service = await startService(readConfig(flags, process.env), log)
  process.on('SIGHUP', () => void service.reload())
  await stopRequested
  await service.close()
  log.info('Gatewright has stopped.')
}
