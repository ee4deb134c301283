/** Made by `scripts/corpus.ts` as the page is built. */
declare module "corpus" {
  /** Each has its path in the corpus. The page opens with the first. */
  export const examples: [{ path: string; text: string }, ...{ path: string; text: string }[]];
  /** The text of each file that a program may import, by its path. */
  export const libraries: Record<string, string>;
}
