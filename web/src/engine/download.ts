import { trustedScript } from "../trusted.ts";

/** All that is needed to start a worker, with no further request. */
export interface EngineFiles { module: WebAssembly.Module; workerURL: string }

async function get(file: string): Promise<Response> {
  const response = await fetch(file);
  if (!response.ok) throw new Error(`the server answered ${response.status}`);
  return response;
}

async function getWasm(onProgress: (fraction: number) => void): Promise<Blob> {
  let received = 0;
  const counter = new TransformStream<Uint8Array, Uint8Array>({
    transform(chunk, next) {
      received += chunk.length;
      onProgress(Math.min(1, received / ENGINE.bytes));
      next.enqueue(chunk);
    },
  });
  return new Response((await get(ENGINE.wasm)).body?.pipeThrough(counter)).blob();
}

/** The engine is stored gzipped, since not every host compresses WebAssembly. Some hosts have the browser unpack it. */
async function unpack(file: Blob): Promise<ArrayBuffer> {
  const isGzip = new Uint8Array(await file.slice(0, 1).arrayBuffer())[0] === 0x1f;
  return new Response(isGzip ? file.stream().pipeThrough(new DecompressionStream("gzip")) : file).arrayBuffer();
}

async function download(onProgress: (fraction: number) => void): Promise<EngineFiles> {
  const [wasm, script] = await Promise.all([getWasm(onProgress), get(ENGINE.worker).then(file => file.text())]);
  // A worker made from a blob can be replaced offline, and is bound by the page's content security policy.
  const workerURL = trustedScript(URL.createObjectURL(new Blob([script], { type: "text/javascript" })));
  const module = await WebAssembly.compile(await unpack(wasm));
  keepForOffline(wasm).catch(console.warn);
  return { module, workerURL };
}

/** There is no service worker over plain HTTP. A page that is already open works offline even so. */
async function keepForOffline(wasm: Blob): Promise<void> {
  if (!("serviceWorker" in navigator)) return;
  if (!await caches.match(ENGINE.wasm)) {
    // The service worker takes it from here, so that it is not downloaded twice, and then deletes this cache.
    const handOver = await caches.open(`mvm ${new URL("./", location.href).href} engine`);
    await handOver.put(ENGINE.wasm, new Response(wasm));
  }
  await navigator.serviceWorker.register(trustedScript("offline.js"));
}

export interface DownloadListener {
  progress(fraction: number): void;
  done(): void;
  failed(reason: string): void;
}

/** Gives a function that gets the engine once, or again after a failure. */
export function engineSource(listener: DownloadListener): () => Promise<EngineFiles> {
  let attempt: Promise<EngineFiles> | undefined;
  async function tryOnce(): Promise<EngineFiles> {
    try {
      listener.progress(0);
      const files = await download(fraction => listener.progress(fraction));
      listener.done();
      return files;
    } catch (error) {
      attempt = undefined;
      const reason = `The engine could not be loaded (${error instanceof Error ? error.message : String(error)}).`;
      listener.failed(reason);
      throw new Error(reason, { cause: error });
    }
  }
  return () => attempt ??= tryOnce();
}
