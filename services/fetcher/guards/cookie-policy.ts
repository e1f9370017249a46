// A page must not depend on what was fetched before it, so cookies that record a choice are not kept. Those of a session are.

import type { FetchTask } from '../../../shared/frontier/fetch-task.ts';
import { keyOf, resolveLink } from '../../../shared/frontier/url-key.ts';
import type { FetchedResponse } from '../http/http-client.ts';

const CHOICE_NAME =
  /lang|lng|locale|i18n|culture|sprach|idioma|translat|currenc|country|region|theme|skin|mobile|view|sort|layout/i;
const SESSION_NAME = /sess|sid|token|auth|login|csrf|xsrf|consent|check|test|clearance/i;
const TOKEN_VALUE = /^(?=.*\d)(?=.*[a-z])\S{12,}$/i;
const LANGUAGE_TAG = /^(?!ok$|no$|on$)[a-z]{2}(?:[-_][a-z]{2,4})?$/i;
const SWITCH_IN_PATH = /\/(?:set|change|switch|select)?[-_]?(?:lang|language|locale|currency)(?:\.\w+\?|[/=?])/i;
const SWITCH_IN_QUERY = /[?&]_?(?:set|change|switch|user?)?_?(?:lang|language|locale|lng|hl|currency)=[^&]*/i;

/** The Set-Cookie headers of a response that are worth keeping. */
export function cookiesToKeep({ key, url, record, pendingVisits }: FetchTask, response: FetchedResponse): string[] {
  const { setCookies, location, status } = response;
  const target = setCookies.length && location ? resolveLink(location, url) : undefined;
  // A site that sends us back to where we came from does not go on without them.
  if (target && [key, ...(record.chain ?? [])].includes(keyOf(target.href))) return setCookies;
  const isLinkedPage =
    status < 300 && !location && !record.chain && pendingVisits.every(({ visit }) => visit.role === 'link');
  return setCookies.filter((cookie) => {
    const [, name = '', value = ''] = /^\s*([^=;]*)=\s*"?([^;"]*)/.exec(cookie) ?? [];
    if (CHOICE_NAME.test(name) || LANGUAGE_TAG.test(value)) return false;
    return !isLinkedPage || SESSION_NAME.test(name) || TOKEN_VALUE.test(value);
  });
}

/** Such a URL is requested outside the session, since the server may note the choice there and not in a cookie. */
export function switchesLanguage({ url, record, pendingVisits }: FetchTask): boolean {
  const choice = SWITCH_IN_QUERY.exec(url.search)?.[0].slice(1);
  const isSwitch = choice
    ? !pendingVisits.some(({ seed }) => seed.includes(choice))
    : SWITCH_IN_PATH.test(url.pathname + url.search);
  return isSwitch && !record.chain && !record.attempts;
}
