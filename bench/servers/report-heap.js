// Preloaded into a server: keeps the greatest size that its heap has had in the file that HEAP_FILE names.
import { writeFileSync } from 'node:fs'
import { getHeapStatistics } from 'node:v8'

let peak = 0
setInterval(() => {
  const size = getHeapStatistics().total_heap_size
  if (size > peak) writeFileSync(process.env.HEAP_FILE, String((peak = size)))
}, 100).unref()
