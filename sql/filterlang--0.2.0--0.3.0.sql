\echo Use "ALTER EXTENSION filterlang UPDATE" to load this file. \quit
