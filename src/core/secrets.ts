const IN_AUTHORITY = /(:\/\/[^\s:@/]{0,256}:|\brediss?:\/[^\s:@/]{0,256}:)[^\s"]{1,512}@/gi;
const IN_QUERY = /([?&](?:password|pwd|token|access_token|api_?key)=)[^\s&"']+/gi;

/** The text without the password of any URL in it. A URL can reach a message as a misplaced argument. */
export function withoutSecrets(text: string): string {
  return text.replace(IN_AUTHORITY, "$1***@").replace(IN_QUERY, "$1***");
}
