// Serves the tutorial's sample pages on loopback. Usage: node serve.mjs PORT
import { readFile } from 'node:fs/promises';
import { createServer } from 'node:http';
import { join } from 'node:path';

const server = createServer(async ({ url }, response) => {
  // Parsing the URL removes every "..", so the path stays inside the folder.
  const path = new URL(`http://localhost${url}`).pathname.replace(/\/$/, '/index.html');
  const body = await readFile(join(import.meta.dirname, 'pages', path)).catch(() => undefined);
  const type = body && path.endsWith('.html') ? 'text/html' : 'text/plain';
  response.writeHead(body ? 200 : 404, { 'content-type': type }).end(body ?? 'Not found');
});
server.listen(Number(process.argv[2] ?? 8000), '127.0.0.1', () => {
  console.log(`The sample site is at http://127.0.0.1:${server.address().port}/`);
});
