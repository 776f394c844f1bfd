"""Processing array recordings: conversion to Ambisonics, localisation and beams."""
