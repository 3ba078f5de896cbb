// Turns a groom over a stream, and saves the finished picture. Before Node 22 it needs the ws
// package.
//
// Usage: node stream.js ws://127.0.0.1:8080/v1/stream picture.webp
'use strict';

const fs = require('node:fs');

const scene = { grooms: [{ id: 'builtin.wavy' }], width: 256, height: 256 };
const yaws = [30, 45, 60];

const [url, output] = process.argv.slice(2);
const socket = new (globalThis.WebSocket ?? require('ws'))(url);
socket.binaryType = 'arraybuffer';
process.exitCode = 1; // until the picture is saved

/** @param {object} message */
const send = (message) => socket.send(JSON.stringify(message));

/** @type {{type: string, frame: number, seq: number, final: boolean, detail?: string}} */
let header;

socket.onopen = () => {
  send({ type: 'scene', seq: 0, scene });
  // There is no need to wait for frames: the server draws the newest state.
  for (const [index, yaw] of yaws.entries()) {
    send({ type: 'update', seq: index + 1, patch: { camera: { yaw } } });
  }
};

socket.onerror = () => console.error(`the connection to ${url} failed`);

/** @param {{data: string | ArrayBuffer}} event */
socket.onmessage = ({ data }) => {
  if (typeof data === 'string') {
    header = JSON.parse(data);
    if (header.type === 'error') throw new Error(header.detail);
    return;
  }
  send({ type: 'ack', frame: header.frame });
  console.log(`frame ${header.frame} shows update ${header.seq}`);
  if (header.final && header.seq === yaws.length) {
    fs.writeFileSync(output, new Uint8Array(data));
    process.exitCode = 0;
    socket.close();
  }
};
