// fastify serialising one answer for every request:  fastify JSON
import fastify from 'fastify';

const answer: unknown = JSON.parse(process.argv[2]!);
const app = fastify().get('/sales/:prod', async () => answer);
console.log(await app.listen({ host: '127.0.0.1', port: 0 }));
