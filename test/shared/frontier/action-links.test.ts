import { expect, test } from 'vitest';
import { resolveCrawlOptions } from '../../../shared/config/crawl-options.ts';
import { isRefusedAction } from '../../../shared/frontier/action-links.ts';

const refused = (paths: string, nofollow = false) =>
  paths
    .trim()
    .split(/\s+/)
    .filter((path) => isRefusedAction(new URL(path, 'https://example.org').href, resolveCrawlOptions(), { nofollow }));

test('the actions of common site software are known by their URLs', () => {
  const actions = `/logout /users/sign_out /accounts/logout/ /wp-login.php?action=logout /logout.php /Account/LogOff /logout.html
    /index.php?option=com_users&task=user.logout /?logout=yes /wiki/Special:UserLogout /ucp.php?mode=logout /abmelden /выход
    /index.php?title=Special:UserLogout /doku.php?id=start&do=edit /index.php?title=Locks&action=edit /node/12/edit
    /posts/12/delete /comment/delete/12 /delete.php?id=4 /admin/users/ann/delete /vote?id=7&how=up /?add-to-cart=71
    /cart/add/12 /checkout/cart/add/uenc/aHR0/product/5 /index.php?route=checkout/cart/add /catalog/?action=ADD2BASKET&id=3
    /any?_wpnonce=9f3a61c2d7 /any?sesskey=AbCdEf1234 /any?csrfmiddlewaretoken=abcdef12 /cart/?remove_item=ab12
    /blog/12/delete /topics/3/vote /posts/spring-fair/delete /post/delete/spring-fair /items/3/delete.html /unsubscribe/aB3xyz
    /en/logout.html /index.php?page=logout /logout/all /session/destroy /cart.php?add=3 /vote?for=3`;
  expect(refused(actions)).toEqual(actions.split(/\s+/));
});

test('pages about them are not', () => {
  const pages = `/help/how-to-log-out /docs/api/logout /docs/16/sql-delete.html /commands/del/ /wiki/Vote /2024/05/vote/ /edit
    /Web/API/Map/delete /library/3/delete.html /search?q=logout /?s=delete /index.php?action=view&id=3 /page?edit=0 /cart
    /blog/12/why-we-vote /login /doku.php?id=wiki:edit /shop/12/lock-and-key /auth/logout.html /?do=index /p?token=abcdef123456
    /cli/logout/ /view?a=like-a-rolling-stone /blog/vote /docs/16/delete /products/seiko/watch /api/v2/users/delete
    /docs/users/guide/delete /products/remove /cart?page=2`;
  expect(refused(pages)).toEqual([]);
});

test('nofollow tips a doubtful one, and alone it does not', () => {
  expect(refused('/wiki/Locks/edit /like/7 /p?add=3 /about /tags/locks?page=2 /blog/why-we-vote', true)).toEqual([
    '/wiki/Locks/edit',
    '/like/7',
    '/p?add=3',
  ]);
});
