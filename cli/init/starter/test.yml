name: test
on: [push, pull_request]

permissions:
  contents: read

jobs:
  simulate:
    # Its Verilator is version 5, which Tactus needs.
    runs-on: ubuntu-24.04
    strategy:
      fail-fast: false
      matrix:
        simulator: [icarus, verilator]
        shard: [1/4, 2/4, 3/4, 4/4]
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 22
      - name: Install the simulators
        run: sudo apt-get update && sudo apt-get install -y --no-install-recommends iverilog verilator g++ make
      - run: npm install
      - name: Simulate
        run: npx tactus sim src/top.ts --sim ${{ matrix.simulator }} --seeds 100 --shard ${{ matrix.shard }} --junit results/junit.xml
      - name: Publish the results
        if: ${{ !cancelled() }}
        uses: mikepenz/action-junit-report@v5
        with:
          report_paths: results/junit.xml
          annotate_only: true
          require_tests: true
      - name: Keep the results
        if: ${{ !cancelled() }}
        uses: actions/upload-artifact@v4
        with:
          name: junit-${{ strategy.job-index }}
          path: results/junit.xml
