interface TrustedTypes {
  createPolicy(name: string, rules: { createScriptURL(url: string): string }): { createScriptURL(url: string): string };
}

// The page's policy makes the browser refuse any string as markup or script, except through this.
const policy = (globalThis as { trustedTypes?: TrustedTypes }).trustedTypes
  ?.createPolicy("mvm", { createScriptURL: url => url });

/** Vouches for the address of one of the site's own workers. */
export function trustedScript(url: string): string {
  return policy?.createScriptURL(url) ?? url;
}
