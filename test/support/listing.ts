/** Has the stand-in list these wikis as SiteMatrix does. Its wikis are at `/ID/api.php` on one host. */
export function listByPath(standIn, databases = Object.keys(standIn.wikis)) {
  const { origin } = new URL(standIn.api('meta'));
  const specials = databases.map((dbname) => ({ dbname, url: origin }));
  standIn.fault = ({ wiki, params, response }) => {
    if (!standIn.wikis[wiki]) return response.writeHead(404).end();
    if (params.action === 'sitematrix')
      return response.end(JSON.stringify({ sitematrix: { specials: params.smtype === 'special' ? specials : [] } }));
    const modules = [{ path: 'sitematrix', parameters: [{ name: 'type', type: 'string' }] }];
    return params.modules?.includes('sitematrix') && response.end(JSON.stringify({ paraminfo: { modules } }));
  };
  return origin;
}
