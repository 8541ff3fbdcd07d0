/** The commit of every released main, oldest first. Each is held to both promises; none is ever taken out. */
export const RELEASES = [
  "9afe9ca", // The first release.
];
