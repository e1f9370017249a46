// Queries a second through /api/search of one `crawldex serve` process, under wrk with 8 connections.
import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { CLI, freePort, newFolder, rateInSlices, untilServed } from '../harness.mjs';

export async function* ratesOverHttp(data, { all }) {
  const port = await freePort();
  const server = spawn(process.execPath, [CLI, 'serve', '--data', data, '--port', port], { stdio: 'ignore' });
  try {
    await untilServed(port);
    const rate = await rateInSlices(all, (slice) => secondsToAsk(port, slice));
    const peakKb = /VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${server.pid}/status`, 'utf8'))[1];
    yield { name: 'All words, over HTTP', rate, peakMb: Math.round(peakKb / 1024) };
  } finally {
    await Promise.all([once(server, 'close'), server.kill()]);
  }
}

/** wrk runs for a time and not for a number of requests, so the script keeps the clock and ends it. */
async function secondsToAsk(port, queries) {
  const script = join(newFolder(), 'ask.lua');
  writeFileSync(
    script,
    `local queries, sent, answered, began = {${queries.map((query) => `"${encodeURIComponent(query)}"`)}}, 0, 0, nil
    local ffi = require("ffi")
    ffi.cdef("typedef struct { long s, us; } timeval; int gettimeofday(timeval *, void *);")
    local function now()
      local time = ffi.new("timeval")
      ffi.C.gettimeofday(time, nil)
      return tonumber(time.s) + tonumber(time.us) / 1e6
    end
    request = function()
      began, sent = began or now(), sent + 1
      return wrk.format("GET", "/api/search?match=all&snippets=false&q=" .. (queries[sent] or "a"))
    end
    response = function(status)
      if status ~= 200 then io.stderr:write("The server answered " .. status) os.exit(1) end
      answered = answered + 1
      if answered == #queries then print("= " .. now() - began) os.exit(0) end
    end`,
  );
  const { stdout } = await promisify(execFile)('wrk', [
    '-t1',
    '-c8',
    '-d600s',
    '-s',
    script,
    `http://127.0.0.1:${port}`,
  ]);
  return Number(/^= (.*)/m.exec(stdout)[1]);
}
