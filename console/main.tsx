import { useEffect, useRef, type ReactElement } from 'react';
import { createRoot } from 'react-dom/client';
import { Heading } from './parts/basics';
import { ChangeDialogs } from './parts/change';
import { Search } from './parts/search';
import { Link, useAddress } from './router';
import { useSession } from './session';
import { CALLBACK_PATH, returnFromWiki, signOut } from './sign-in';
import { BlocksView } from './views/blocks';
import { ChangeView } from './views/change';
import { FarmView } from './views/farm';
import { GlobalGroupsView, GlobalGroupView } from './views/global-groups';
import { LogView } from './views/log';
import { PersonView } from './views/person';
import { RequestView } from './views/request';
import { NewRequestView } from './views/request-new';
import { RequestsView } from './views/requests';
import { ReviewView } from './views/review';
import { SignInButton } from './views/sign-in';
import { SyncView } from './views/sync';
import { TokensView } from './views/tokens';
import { WikiView } from './views/wiki';
import './style.css';

const PLACES = {
  '': 'Farm',
  requests: 'Requests',
  review: 'Review',
  global: 'Global groups',
  blocks: 'Blocks',
  change: 'Change groups',
  log: 'Log',
  sync: 'Sync',
};

function View({ path: [place, name = '', section = '', item = ''] }: { path: string[] }): ReactElement {
  switch (place) {
    case '':
      return <FarmView />;
    case 'wiki':
      return name ? <WikiView key={name} id={name} section={section} item={item} /> : <FarmView />;
    case 'user':
      return name ? <PersonView key={name} typed={name} /> : <Heading title="Find a person with the search box" />;
    case 'global':
      return name ? <GlobalGroupView key={name} name={name} /> : <GlobalGroupsView />;
    case 'requests':
      return name === 'new' ? <NewRequestView /> : name ? <RequestView key={name} id={name} /> : <RequestsView />;
    case 'review':
      return <ReviewView key={name} report={name || 'expiring'} />;
    case 'blocks':
      return <BlocksView />;
    case 'change':
      return <ChangeView />;
    case 'log':
      return <LogView />;
    case 'sync':
      return <SyncView />;
    case 'tokens':
      return <TokensView />;
    default:
      return <Heading title="There is no such view" />;
  }
}

function Console(): ReactElement {
  const { pathname } = useAddress();
  const session = useSession();
  const path = pathname.slice(1).split('/').map(decodeURIComponent);
  const main = useRef<HTMLElement>(null);
  const lastPath = useRef(pathname);
  // As a page load would, a new view takes the keyboard's and the screen reader's place.
  useEffect(() => {
    if (lastPath.current !== pathname) main.current?.focus({ preventScroll: true });
    if (lastPath.current !== pathname) scrollTo(0, 0);
    lastPath.current = pathname;
  }, [pathname]);
  return (
    <ChangeDialogs>
      <header>
        <strong>wikirights</strong>
        <Search here={path[0] === 'wiki' ? path[1] : undefined} />
        <span className="aside">
          {session.label ? (
            <>
              <span className="roomy">Signed in as</span>{' '}
              <Link to="/tokens">
                <bdi>{session.label}</bdi>
              </Link>{' '}
              <button onClick={() => void signOut(session)}>Sign out</button>
            </>
          ) : (
            <SignInButton />
          )}
        </span>
        <nav aria-label="Views">
          {Object.entries(PLACES).map(([place, title]) => (
            <Link key={place} to={`/${place}`} current={place === path[0]}>
              {title}
            </Link>
          ))}
        </nav>
      </header>
      <main ref={main} tabIndex={-1}>
        {session.notice && (
          <p role="alert" className="notice warn">
            {session.notice}
          </p>
        )}
        <View path={path} />
      </main>
    </ChangeDialogs>
  );
}

const root = document.getElementById('root');
const ready = location.pathname === CALLBACK_PATH ? returnFromWiki() : Promise.resolve();
void ready.then(() => root && createRoot(root).render(<Console />));
