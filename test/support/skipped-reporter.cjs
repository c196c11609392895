/** Names the suites that were skipped for want of a service. With TEST_NO_SKIPS, that is a failure. */
module.exports = class SkippedReporter {
  onRunComplete(_contexts, { testResults }) {
    const skipped = testResults.flatMap((file) => file.testResults).filter(({ status }) => status === 'pending');
    this.suites = new Set(
      skipped.flatMap(({ ancestorTitles }) => ancestorTitles.find((title) => title.includes('[set ')) ?? []),
    );
    for (const suite of [...this.suites].sort()) console.error(`Skipped: ${suite}`);
  }

  getLastError() {
    return process.env.TEST_NO_SKIPS && this.suites?.size > 0 ? new Error('Some suites were skipped.') : undefined;
  }
};
