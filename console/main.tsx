import { useEffect, useRef, type ReactElement } from 'react';
import { createRoot } from 'react-dom/client';
import { Empty } from './parts/basics';
import { Link, useAddress } from './router';
import { useSession } from './session';
import { CALLBACK_PATH, returnFromWiki, signOut } from './sign-in';
import { ChangeView } from './views/change';
import { FarmView } from './views/farm';
import { LogView } from './views/log';
import { FindPerson, PersonView } from './views/person';
import { SignInButton } from './views/sign-in';
import { WikiView } from './views/wiki';
import './style.css';

const PLACES = { '': 'Farm', user: 'Person', change: 'Change groups', log: 'Log' };

function View({
  path: [place, name = '', section = ''],
  query,
}: {
  path: string[];
  query: URLSearchParams;
}): ReactElement {
  if (place === '') return <FarmView query={query} />;
  if (place === 'wiki') return <WikiView id={name} section={section} query={query} />;
  if (place === 'user') return name ? <PersonView key={name} name={name} query={query} /> : <FindPerson />;
  if (place === 'change') return <ChangeView query={query} />;
  return place === 'log' ? <LogView query={query} /> : <Empty>There is no such view.</Empty>;
}

function Console(): ReactElement {
  const { pathname, searchParams } = useAddress();
  const session = useSession();
  const { label } = session;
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
    <>
      <header>
        <strong>wikirights</strong>
        <nav aria-label="Views">
          {Object.entries(PLACES).map(([place, title]) => (
            <Link key={place} to={`/${place}`} current={place === path[0]}>
              {title}
            </Link>
          ))}
        </nav>
        <span className="aside">
          {label ? (
            <>
              Signed in as <bdi>{label}</bdi> <button onClick={() => void signOut(session)}>Sign out</button>
            </>
          ) : (
            <SignInButton />
          )}
        </span>
      </header>
      <main ref={main} tabIndex={-1}>
        {session.notice && (
          <p role="alert" className="notice warn">
            {session.notice}
          </p>
        )}
        <View path={path} query={searchParams} />
      </main>
    </>
  );
}

const root = document.getElementById('root');
const ready = location.pathname === CALLBACK_PATH ? returnFromWiki() : Promise.resolve();
void ready.then(() => root && createRoot(root).render(<Console />));
