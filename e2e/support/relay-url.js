const LOOPBACK = ['127.0.0.1', 'localhost', '[::1]'];

/** The relay under test. Only loopback is allowed, as the tests publish thousands of events. */
export function relayUrl() {
  const url = process.env.RELAY_URL;
  if (!url) throw new Error('RELAY_URL is not set: run the tests with "npm test"');
  if (!LOOPBACK.includes(new URL(url).hostname)) throw new Error(`RELAY_URL must be on loopback: ${url}`);
  return url;
}
