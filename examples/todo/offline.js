// A service worker that serves the page's files from the cache when the network fails.
self.addEventListener('fetch', (event) => {
  const { request } = event;
  if (!['document', 'script', 'style'].includes(request.destination)) return;
  event.respondWith(
    fetch(request).catch(async () => (await caches.match(request, { ignoreVary: true })) ?? Response.error()),
  );
});
