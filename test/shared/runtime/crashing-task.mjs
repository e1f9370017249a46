export default function shout({ words, progress, setAside }) {
  const shouted = words.flatMap((word, place) => {
    if (setAside.has(place)) return [];
    Atomics.store(progress, 0, place + 1);
    if (word === 'exit') process.exit(3);
    if (word === 'throw') throw new Error('no such word');
    while (word === 'hang');
    return word.toUpperCase();
  });
  Atomics.store(progress, 0, 0);
  if (!words.length) throw new Error('no words');
  return { shouted, setAside: Object.fromEntries(setAside) };
}
