name: tests

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

jobs:
  # Here the real launch, robot_state_publisher and ros2 bag take over from the stand-ins.
  jazzy:
    runs-on: ubuntu-24.04
    container:
      image: ros:jazzy
      options: --shm-size=1g # Fast DDS passes messages through /dev/shm
    timeout-minutes: 120
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v4
      - name: Install the system's packages
        run: |
          apt-get update -qq
          apt-get install -qq --no-install-recommends liburdfdom-tools python3-dev python3-venv
          rosdep update --rosdistro jazzy
          rosdep install --from-paths src --ignore-src --rosdistro jazzy -y
      - name: Build, and make sure that the real tools are in use
        run: |
          source /opt/ros/jazzy/setup.bash
          make setup
          source install/activate.sh
          surefoot doctor | tee log/doctor.txt
          for tool in ros2launch robot_state_publisher ros2bag; do
            grep -q "^$tool  *ok" log/doctor.txt
          done
      - name: Test
        run: |
          source /opt/ros/jazzy/setup.bash
          make test
      - name: Run the slow tests, and the studies of the graphs
        run: |
          source /opt/ros/jazzy/setup.bash
          make test-slow
          make test WORKERS=0 ARGS="-m study test/ros"

  # Without ROS 2, on its wheels from PyPI. Ubuntu's Chromium is a snap, so this takes Debian's.
  wheels:
    runs-on: ubuntu-24.04
    container:
      image: python:${{ matrix.python }}-bookworm
      options: --shm-size=1g --init # without an init process, nodes that have ended linger
    timeout-minutes: 60
    strategy:
      fail-fast: false
      matrix:
        python: ["3.11", "3.12"]
    steps:
      - uses: actions/checkout@v4
      - run: .ci/run

  # The lowest Python and the lowest version of each dependency that pyproject.toml allows.
  lowest:
    runs-on: ubuntu-24.04
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.10"
      - run: sudo apt-get update -qq && sudo apt-get install -qq liburdfdom-tools
      - run: pip install uv
      - run: scripts/lock lowest > requirements/ros-wheels.txt
      - run: make test ARGS=--strict-skips

  # What is too long for .ci/run, and the properties on many more examples.
  studies:
    runs-on: ubuntu-24.04
    timeout-minutes: 120
    steps:
      - uses: actions/checkout@v4
      - run: make bench ARGS=studies
