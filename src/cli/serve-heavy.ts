// The program that `serve --heavy-process` starts. It ends when its parent does, which first lets it answer.
import { serveParent } from '../server/heavy-server';
import { note, plain } from './terminal';
import { keepHeapSmall, withGateway } from './with-gateway';

for (const signal of ['SIGTERM', 'SIGINT']) process.on(signal, () => undefined);
keepHeapSmall();
withGateway(serveParent).then(
  () => process.exit(0),
  ({ message }: Error) => {
    note(`wikirights: ${plain(message)}`);
    process.exit(1);
  },
);
