// Uses the generated client as an application would, so that the compiler checks its types too.
import {
  ComparingApi,
  Configuration,
  NostrApi,
  PeersApi,
  ProblemFromJSON,
  ReconcilingApi,
  RecordsApi,
  type ResponseError,
  SetsApi,
} from './client';

const POLL_MS = 100;
const MOST_POLLS = 600;

export async function makeCalls(url: string, token: string, set: string, notes: { id: string; pubkey: string }[]) {
  const configuration = new Configuration({ basePath: url, accessToken: token });
  const sets = new SetsApi(configuration);
  const records = new RecordsApi(configuration);
  const nostr = new NostrApi(configuration);
  const a = { timestamp: '1', payload: 'a' };

  const { added } = await records.addRecords({ set, modelRecord: [a, { timestamp: '2', payload: 'b' }] });
  const { onlyInSet } = await new ComparingApi(configuration).diff({ set, modelRecord: [a] });
  const reply = await new ReconcilingApi(configuration).reconcile({ set, body: new Blob([Uint8Array.of(0x61)]) });
  const { results } = await nostr.publishEvents({ body: notes });
  const filters = [{ authors: [notes[0].pubkey] }, [{ ids: [notes[0].id] }]];
  return {
    added,
    size: (await sets.getSet({ set })).size,
    payloads: (await records.listRecords({ set })).records.map((record) => record.payload),
    onlyInSet: onlyInSet.map((record) => record.payload),
    reply: [...new Uint8Array(await reply.arrayBuffer())],
    accepted: results.map((result) => result.accepted),
    counts: await Promise.all(filters.map(async (body) => (await nostr.countEvents({ body })).count)),
    outcome: await syncWithItself(new PeersApi(configuration), url, token, set),
    refusal: await sets
      .getSet({ set: `${set}-absent` })
      .catch(async (error: ResponseError) => ProblemFromJSON(await error.response.json()).code),
  };
}

async function syncWithItself(peers: PeersApi, url: string, token: string, id: string) {
  await peers.putPeer({ id, peerDefinition: { url, token, sets: [id], enabled: false, tls: { mode: 'plaintext' } } });
  try {
    const run = Number((await peers.syncNow({ id })).id);
    for (let poll = 0; poll < MOST_POLLS; poll++) {
      const { state } = await peers.getRun({ id, run });
      if (state.type === 'settled') return state.outcome.type;
      await new Promise((resolve) => setTimeout(resolve, POLL_MS));
    }
    throw new Error('The run did not settle');
  } finally {
    await peers.deletePeer({ id });
  }
}
