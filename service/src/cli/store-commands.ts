import { Option, type Command } from 'commander'
import type { Flags } from '../config/read-config.js'

export const dataOption = new Option('--data <dir>', "the embedded store's folder (default: ./.gatewright)")
export const redisOption = new Option('--redis <url>', 'keep the directory in this Redis, shared by replicas')

export function addStoreCommands(program: Command, configOption: Option): void {
  const command = (name: string): Command =>
    program.command(name).addOption(configOption).addOption(dataOption).addOption(redisOption)

  command('export')
    .description('write all that the store holds, as JSON Lines')
    .argument('[file]', 'the file to write; "-" is standard output', '-')
    .action(async (file: string, flags: Flags) => (await import('./export.js')).exportStore(file, flags))

  command('import')
    .description('add the records of a JSON Lines file to the store; a bad line changes nothing')
    .argument('[file]', 'the file to read; "-" is standard input', '-')
    .option('--policy <dir>', 'the policy folder that names are checked against (default: as for serve)')
    .option('--skip-name-check', 'take roles and permissions that the policy does not have')
    .action(async (file: string, { skipNameCheck, ...flags }: Flags) =>
      (await import('./import.js')).importStore(file, flags, Boolean(skipNameCheck)),
    )
}
