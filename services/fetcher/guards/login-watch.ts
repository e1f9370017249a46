import { isLoginUrl } from '../../../shared/frontier/action-links.ts';
import { type FetchTask, type FinalOutcome, finalOutcome } from '../../../shared/frontier/fetch-task.ts';
import { resolveLink } from '../../../shared/frontier/url-key.ts';
import type { FetchedResponse } from '../http/http-client.ts';
import { visibleTextOf, withoutNumbers } from './visible-text.ts';

/** Notices when a host that the config has a login for turns a request away. The URL then keeps any page that it has. */
export class LoginWatch {
  #wasForbidden = false;
  #lastForm: { key: string; text: string } | undefined;

  check({ key, url, record }: FetchTask, response: FetchedResponse): FinalOutcome | undefined {
    const { status, location, body } = response;
    // One page may be closed to this user. A page that was open, or several in a row, mean that the login is gone.
    const isShutOut = status === 403 && (this.#wasForbidden || record.page !== undefined);
    this.#wasForbidden = status === 403;
    if (status === 401 || isShutOut) return finalOutcome('login', `HTTP ${status}`);
    if (isLoginUrl(url.href)) return undefined;
    const target = status >= 300 && location ? resolveLink(location, url)?.href : undefined;
    if (target && isLoginUrl(target)) return finalOutcome('login', `it redirects to ${target.split('?')[0]}`);
    const page = body.includes('password') ? visibleTextOf(response, url) : undefined;
    if (!page?.hasPasswordField) return undefined;
    // A page may have a login box beside its own text, but two URLs with the same text have only the form.
    const [last, text] = [this.#lastForm, withoutNumbers(page.text)];
    this.#lastForm = { key, text };
    return last?.text === text && last.key !== key ? finalOutcome('login', 'it shows a login form') : undefined;
  }
}
