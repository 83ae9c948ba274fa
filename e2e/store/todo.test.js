// One story, in order: examples/todo on a laptop with two tabs and on a phone, each a Chromium with its own profile.
import assert from 'node:assert/strict';
import { after, afterEach, before, describe, it } from 'node:test';
import { startIssuer } from '../support/issuer.js';
import { rest } from '../support/rest.js';
import { startService } from '../support/service.js';
import { startTodoProfile } from '../support/todo-app.js';

describe('the to-do example', () => {
  let issuer, service, laptop, phone;
  let first, second, mobile;

  const allShow = (status, items) => Promise.all([first, second, mobile].map((tab) => tab.shows(status, items)));

  before(async () => {
    issuer = await startIssuer();
    service = await startService(issuer.settings);
    for (const capability of ['sync_read', 'sync_write']) {
      const grant = { principalType: 'subject', principal: 'ada', capability, set: 'todos' };
      await rest('POST', 'admin/acl', grant, service);
    }
    laptop = await startTodoProfile(service.url);
    phone = await startTodoProfile(service.url);
    [first, second, mobile] = [await laptop.openTab(), await laptop.openTab(), await phone.openTab()];
  });

  afterEach(() => assert.deepEqual([...laptop.errors, ...phone.errors], []));

  after(async () => {
    await Promise.all([laptop?.close(), phone?.close(), service?.stop()]);
    issuer?.close();
  });

  it('shows each edit in both tabs and both profiles', async () => {
    await second.signIn(issuer.tokenFor('ada', 3600));
    await mobile.signIn(issuer.tokenFor('ada', 3600));

    await first.add('Buy milk');
    await second.add('Call Ada');
    await mobile.add('Pay rent');

    await allShow('Synced', ['Buy milk', 'Call Ada', 'Pay rent']);
  });

  it('edits and deletes offline, and keeps that through a reload while offline', async () => {
    await laptop.setOnline(false);

    await first.rename('Buy milk', 'Buy oat milk');
    await second.delete('Call Ada');
    await second.add('Water plants');
    const items = ['Buy oat milk', 'Pay rent', 'Water plants'];
    await first.shows('Offline, 3 to send', items);
    for (const tab of [first, second]) await tab.page.reload();

    for (const tab of [first, second]) await tab.shows('Offline, 3 to send', items);
    await mobile.shows('Synced', ['Buy milk', 'Call Ada', 'Pay rent']);
  });

  it('merges on reconnecting, and tells the user whose edit lost', async () => {
    await mobile.rename('Buy milk', 'Buy bread');
    await mobile.tick('Pay rent');
    await mobile.shows('Synced', ['Buy bread', 'Call Ada', '✓ Pay rent']);

    await laptop.setOnline(true);

    await allShow('Synced', ['Buy bread', '✓ Pay rent', 'Water plants']);
    for (const { page } of [first, second]) await page.getByText('"Buy oat milk" was not kept').waitFor();
    assert.equal(await mobile.page.getByText('was not kept').count(), 0);
  });

  it('works while the service is dead, and catches up when it is back', async () => {
    await service.kill();

    await second.delete('Pay rent');
    await mobile.add('Book train');
    await first.shows('Offline, 1 to send', ['Buy bread', 'Water plants']);
    await mobile.shows('Offline, 1 to send', ['Buy bread', '✓ Pay rent', 'Water plants', 'Book train']);
    await service.start();

    await allShow('Synced', ['Buy bread', 'Water plants', 'Book train']);
  });

  it('asks for a new token when one expires, and loses no edit', async () => {
    const items = ['Buy bread', 'Water plants', 'Book train'];
    await mobile.page.evaluate((token) => localStorage.setItem('token', token), issuer.tokenFor('ada', 10));
    await mobile.page.reload();
    await mobile.shows('Synced', items);

    await mobile.shows('Signed out', items);
    await mobile.tick('Book train');
    await first.delete('Buy bread');
    await mobile.shows('Signed out, 1 to send', ['Buy bread', 'Water plants', '✓ Book train']);
    await mobile.signIn(issuer.tokenFor('ada', 3600));

    await allShow('Synced', ['Water plants', '✓ Book train']);
  });
});
