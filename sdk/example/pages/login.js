import { safeReturnPath } from 'gatewright-sdk/browser'

const form = document.querySelector('form')
const failure = document.querySelector('[role=alert]')

form.addEventListener('submit', async (event) => {
  event.preventDefault()
  failure.hidden = true
  const body = JSON.stringify(Object.fromEntries(new FormData(form)))
  const request = { method: 'POST', headers: { 'content-type': 'application/json' }, body }
  const response = await fetch('/login', request).catch(() => undefined)
  if (response?.ok) return location.replace(safeReturnPath(new URLSearchParams(location.search).get('returnTo')))
  // One message, whatever went wrong: it must not show which names exist.
  form.elements.password.value = ''
  failure.hidden = false
})
