// The scripts look for an installed browser first, and download one only when they find none.
module.exports = { skipDownload: true };
