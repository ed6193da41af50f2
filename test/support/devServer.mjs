/** A development server, as a script for Node. It compiles, listens, takes `h` for help, and logs an error for /boom. */
export const DEV_SERVER = `
console.log('> app@1.0.0 dev');
for (const end = Date.now() + 1500; Date.now() < end; );
const server = require('http').createServer((request, response) => {
  if (request.url === '/boom') console.error('TypeError: cart is undefined\\n    at render (src/cart.js:7:3)');
  response.end('hi');
});
server.listen(0, '127.0.0.1', () => console.log('  Local: http://127.0.0.1:' + server.address().port + '/'));
require('readline').createInterface({ input: process.stdin }).on('line', (key) => {
  if (key === 'h') console.log('  Shortcuts\\n  r: restart\\n  q: quit');
});
`;
