// A static server on this machine alone.

import { context } from "esbuild";

export interface Server {
  url: string;
  close(): Promise<void>;
}

/** Without a `port`, it takes the first that is free from 8000 on. */
export async function serve(folder: string, port?: number): Promise<Server> {
  const server = await context({});
  const address = await server.serve({ servedir: folder, host: "127.0.0.1", port });
  return { url: `http://127.0.0.1:${address.port}/`, close: () => server.dispose() };
}
