<abi-corpus version='2.1'>
  <elf-function-symbols>
    <elf-symbol name='psmc_array_advance' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='psmc_array_age' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='psmc_array_cells' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='psmc_array_defects' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='psmc_array_erase' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='psmc_array_free' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='psmc_array_load' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='psmc_array_load_defects' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='psmc_array_new' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='psmc_array_read' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='psmc_array_save' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='psmc_array_scrub' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='psmc_array_set_spreads' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='psmc_array_totals' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='psmc_array_write' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='psmc_backend_name' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='psmc_codec_free' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='psmc_codec_info' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='psmc_codec_new' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='psmc_codec_new_bch' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='psmc_context_backend' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='psmc_context_free' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='psmc_context_new' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='psmc_controller_free' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='psmc_controller_new' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='psmc_controller_new_ladder' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='psmc_controller_read' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='psmc_controller_write' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='psmc_decode' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='psmc_decode_batch' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='psmc_decode_erasures' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='psmc_decode_erasures_batch' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='psmc_decode_soft' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='psmc_decode_soft_batch' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='psmc_defect_map_free' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='psmc_defect_map_new' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='psmc_encode' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='psmc_encode_batch' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='psmc_encode_over' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='psmc_encode_over_batch' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='psmc_findings_defects' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='psmc_findings_free' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='psmc_findings_new' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='psmc_get_level' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='psmc_is_erased' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='psmc_is_erased_with_defects' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='psmc_is_guaranteed' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='psmc_last_error' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='psmc_plan' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='psmc_repair' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='psmc_repair_batch' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='psmc_set_level' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='psmc_status_name' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='psmc_version' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='psmc_version_number' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
  </elf-function-symbols>
  <abi-instr address-size='64' path='psmc.c' language='LANG_C99'>
    <type-decl name='bool' size-in-bits='8' id='c894953d'/>
    <type-decl name='char' size-in-bits='8' id='a84c031d'/>
    <type-decl name='double' size-in-bits='64' id='a0eb0f08'/>
    <type-decl name='float' size-in-bits='32' id='a6c45d85'/>
    <type-decl name='int' size-in-bits='32' id='95e97e5e'/>
    <type-decl name='signed char' size-in-bits='8' id='28577a57'/>
    <class-decl name='psmc_access' size-in-bits='1312' is-struct='yes' visibility='default' id='c0dfcb53'>
      <data-member access='public' layout-offset-in-bits='0'>
        <var-decl name='size' type-id='8f92235e' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='32'>
        <var-decl name='passes' type-id='8f92235e' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='64'>
        <var-decl name='changed' type-id='8f92235e' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='96'>
        <var-decl name='forced' type-id='8f92235e' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='128'>
        <var-decl name='corrected' type-id='8f92235e' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='160'>
        <var-decl name='defects' type-id='8f92235e' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='192'>
        <var-decl name='erased' type-id='8f92235e' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='224'>
        <var-decl name='programmed' type-id='388e96b8' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='1248'>
        <var-decl name='radius' type-id='8f92235e' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='1280'>
        <var-decl name='senses' type-id='8f92235e' visibility='default'/>
      </data-member>
    </class-decl>
    <class-decl name='psmc_array_config' size-in-bits='640' is-struct='yes' visibility='default' id='81424261'>
      <data-member access='public' layout-offset-in-bits='0'>
        <var-decl name='size' type-id='8f92235e' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='32'>
        <var-decl name='medium' type-id='8f92235e' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='64'>
        <var-decl name='wear' type-id='8f92235e' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='96'>
        <var-decl name='reserved' type-id='8f92235e' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='128'>
        <var-decl name='words' type-id='9c313c2d' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='192'>
        <var-decl name='seed' type-id='9c313c2d' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='256'>
        <var-decl name='endurance' type-id='a0eb0f08' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='320'>
        <var-decl name='variation' type-id='a0eb0f08' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='384'>
        <var-decl name='wear_step' type-id='a0eb0f08' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='448'>
        <var-decl name='error_rate' type-id='a0eb0f08' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='512'>
        <var-decl name='fixed_code' type-id='8f92235e' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='544'>
        <var-decl name='rotation' type-id='8f92235e' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='576'>
        <var-decl name='acceleration' type-id='a0eb0f08' visibility='default'/>
      </data-member>
    </class-decl>
    <class-decl name='psmc_bch_config' size-in-bits='192' is-struct='yes' visibility='default' id='ce54abd9'>
      <data-member access='public' layout-offset-in-bits='0'>
        <var-decl name='size' type-id='8f92235e' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='32'>
        <var-decl name='payload_bytes' type-id='8f92235e' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='64'>
        <var-decl name='errors' type-id='8f92235e' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='96'>
        <var-decl name='field_bits' type-id='8f92235e' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='128'>
        <var-decl name='polynomial' type-id='8f92235e' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='160'>
        <var-decl name='flags' type-id='8f92235e' visibility='default'/>
      </data-member>
    </class-decl>
    <class-decl name='psmc_config' size-in-bits='352' is-struct='yes' visibility='default' id='224a5dbf'>
      <data-member access='public' layout-offset-in-bits='0'>
        <var-decl name='size' type-id='8f92235e' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='32'>
        <var-decl name='format' type-id='8f92235e' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='64'>
        <var-decl name='levels' type-id='8f92235e' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='96'>
        <var-decl name='payload_bytes' type-id='8f92235e' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='128'>
        <var-decl name='errors' type-id='8f92235e' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='160'>
        <var-decl name='stuck' type-id='8f92235e' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='192'>
        <var-decl name='fully_stuck' type-id='8f92235e' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='224'>
        <var-decl name='cells' type-id='8f92235e' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='256'>
        <var-decl name='scheme' type-id='8f92235e' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='288'>
        <var-decl name='layout' type-id='8f92235e' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='320'>
        <var-decl name='detect' type-id='8f92235e' visibility='default'/>
      </data-member>
    </class-decl>
    <class-decl name='psmc_correction' size-in-bits='64' is-struct='yes' visibility='default' id='70455ad9'>
      <data-member access='public' layout-offset-in-bits='0'>
        <var-decl name='cell' type-id='8f92235e' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='32'>
        <var-decl name='read_level' type-id='149c6638' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='48'>
        <var-decl name='restored_level' type-id='149c6638' visibility='default'/>
      </data-member>
    </class-decl>
    <class-decl name='psmc_defect' size-in-bits='64' is-struct='yes' visibility='default' id='8e7126ec'>
      <data-member access='public' layout-offset-in-bits='0'>
        <var-decl name='cell' type-id='8f92235e' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='32'>
        <var-decl name='min_level' type-id='149c6638' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='48'>
        <var-decl name='max_level' type-id='149c6638' visibility='default'/>
      </data-member>
    </class-decl>
    <class-decl name='psmc_info' size-in-bits='320' is-struct='yes' visibility='default' id='c7cea7bd'>
      <data-member access='public' layout-offset-in-bits='0'>
        <var-decl name='size' type-id='8f92235e' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='32'>
        <var-decl name='cells' type-id='8f92235e' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='64'>
        <var-decl name='stored_bytes' type-id='8f92235e' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='96'>
        <var-decl name='radius' type-id='8f92235e' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='128'>
        <var-decl name='stuck' type-id='8f92235e' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='160'>
        <var-decl name='fully_stuck' type-id='8f92235e' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='192'>
        <var-decl name='mask_rows' type-id='8f92235e' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='224'>
        <var-decl name='scheme' type-id='8f92235e' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='256'>
        <var-decl name='max_corrections' type-id='8f92235e' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='288'>
        <var-decl name='miscorrection' type-id='a6c45d85' visibility='default'/>
      </data-member>
    </class-decl>
    <class-decl name='psmc_options' size-in-bits='96' is-struct='yes' visibility='default' id='506aea5d'>
      <data-member access='public' layout-offset-in-bits='0'>
        <var-decl name='size' type-id='8f92235e' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='32'>
        <var-decl name='threads' type-id='8f92235e' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='64'>
        <var-decl name='backend' type-id='8f92235e' visibility='default'/>
      </data-member>
    </class-decl>
    <class-decl name='psmc_report' size-in-bits='128' is-struct='yes' visibility='default' id='31928923'>
      <data-member access='public' layout-offset-in-bits='0'>
        <var-decl name='status' type-id='d99df364' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='32'>
        <var-decl name='cells' type-id='8f92235e' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='64'>
        <var-decl name='reserved' type-id='337c1cdd' visibility='default'/>
      </data-member>
    </class-decl>
    <class-decl name='psmc_spread' size-in-bits='320' is-struct='yes' visibility='default' id='4e484436'>
      <data-member access='public' layout-offset-in-bits='0'>
        <var-decl name='cycles' type-id='a0eb0f08' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='64'>
        <var-decl name='seconds' type-id='a0eb0f08' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='128'>
        <var-decl name='level' type-id='8f92235e' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='160'>
        <var-decl name='reserved' type-id='8f92235e' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='192'>
        <var-decl name='mean' type-id='a0eb0f08' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='256'>
        <var-decl name='deviation' type-id='a0eb0f08' visibility='default'/>
      </data-member>
    </class-decl>
    <class-decl name='psmc_totals' size-in-bits='896' is-struct='yes' visibility='default' id='dd3163f2'>
      <data-member access='public' layout-offset-in-bits='0'>
        <var-decl name='size' type-id='8f92235e' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='32'>
        <var-decl name='reserved' type-id='8f92235e' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='64'>
        <var-decl name='writes' type-id='9c313c2d' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='128'>
        <var-decl name='degraded_writes' type-id='9c313c2d' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='192'>
        <var-decl name='failed_writes' type-id='9c313c2d' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='256'>
        <var-decl name='reads' type-id='9c313c2d' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='320'>
        <var-decl name='failed_reads' type-id='9c313c2d' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='384'>
        <var-decl name='miscorrected_reads' type-id='9c313c2d' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='448'>
        <var-decl name='erases' type-id='9c313c2d' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='512'>
        <var-decl name='passes' type-id='9c313c2d' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='576'>
        <var-decl name='changed' type-id='9c313c2d' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='640'>
        <var-decl name='forced' type-id='9c313c2d' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='704'>
        <var-decl name='corrected' type-id='9c313c2d' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='768'>
        <var-decl name='defects' type-id='9c313c2d' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='832'>
        <var-decl name='touched_words' type-id='9c313c2d' visibility='default'/>
      </data-member>
    </class-decl>
    <typedef-decl name='__int32_t' type-id='95e97e5e' id='33f57a65'/>
    <typedef-decl name='__int8_t' type-id='28577a57' id='2171a512'/>
    <typedef-decl name='__uint16_t' type-id='f0981eeb' id='253c2d2a'/>
    <typedef-decl name='__uint32_t' type-id='f0981eec' id='62f1140c'/>
    <typedef-decl name='__uint64_t' type-id='f0981eed' id='8910171f'/>
    <typedef-decl name='__uint8_t' type-id='002ac4a6' id='c51d6389'/>
    <typedef-decl name='int32_t' type-id='33f57a65' id='3ff5601b'/>
    <typedef-decl name='int8_t' type-id='2171a512' id='ee31ee44'/>
    <typedef-decl name='psmc_status' type-id='3ff5601b' id='d99df364'/>
    <typedef-decl name='size_t' type-id='f0981eed' id='b59d7dce'/>
    <typedef-decl name='uint16_t' type-id='253c2d2a' id='149c6638'/>
    <typedef-decl name='uint32_t' type-id='62f1140c' id='8f92235e'/>
    <typedef-decl name='uint64_t' type-id='8910171f' id='9c313c2d'/>
    <typedef-decl name='uint8_t' type-id='c51d6389' id='b96825af'/>
    <array-type-def dimensions='1' type-id='8f92235e' size-in-bits='64' id='337c1cdd'>
      <subrange length='2' type-id='f0981eed' id='52efc4ef'/>
    </array-type-def>
    <array-type-def dimensions='1' type-id='8f92235e' size-in-bits='1024' id='388e96b8'>
      <subrange length='32' type-id='f0981eed' id='ae5bde82'/>
    </array-type-def>
    <type-decl name='unsigned char' size-in-bits='8' id='002ac4a6'/>
    <type-decl name='unsigned int' size-in-bits='32' id='f0981eec'/>
    <type-decl name='unsigned long int' size-in-bits='64' id='f0981eed'/>
    <type-decl name='unsigned short int' size-in-bits='16' id='f0981eeb'/>
    <pointer-type-def type-id='c894953d' size-in-bits='64' id='d8e6b335'/>
    <qualified-type-def type-id='a84c031d' const='yes' id='9b45d938'/>
    <pointer-type-def type-id='9b45d938' size-in-bits='64' id='80f4b756'/>
    <qualified-type-def type-id='ee31ee44' const='yes' id='721c32d4'/>
    <pointer-type-def type-id='721c32d4' size-in-bits='64' id='a06445da'/>
    <qualified-type-def type-id='6f0058ae' const='yes' id='de5aa8cb'/>
    <pointer-type-def type-id='de5aa8cb' size-in-bits='64' id='e9b7da33'/>
    <qualified-type-def type-id='81424261' const='yes' id='7877480a'/>
    <pointer-type-def type-id='7877480a' size-in-bits='64' id='c3c68a60'/>
    <qualified-type-def type-id='ce54abd9' const='yes' id='58301c0a'/>
    <pointer-type-def type-id='58301c0a' size-in-bits='64' id='f3bc4660'/>
    <qualified-type-def type-id='55190efd' const='yes' id='6b9fe7ac'/>
    <pointer-type-def type-id='6b9fe7ac' size-in-bits='64' id='f2b977f2'/>
    <qualified-type-def type-id='224a5dbf' const='yes' id='f3380804'/>
    <pointer-type-def type-id='f3380804' size-in-bits='64' id='0f34e06a'/>
    <qualified-type-def type-id='de456a44' const='yes' id='c6eb2cb5'/>
    <pointer-type-def type-id='c6eb2cb5' size-in-bits='64' id='c3373e4d'/>
    <qualified-type-def type-id='8e7126ec' const='yes' id='d422cdeb'/>
    <pointer-type-def type-id='d422cdeb' size-in-bits='64' id='b3c9e6d3'/>
    <qualified-type-def type-id='c3c795c5' const='yes' id='fb6b2c22'/>
    <pointer-type-def type-id='fb6b2c22' size-in-bits='64' id='d1b65098'/>
    <qualified-type-def type-id='d1b65098' const='yes' id='2254dcab'/>
    <pointer-type-def type-id='2254dcab' size-in-bits='64' id='8c971f13'/>
    <qualified-type-def type-id='ebd3ea57' const='yes' id='5e049260'/>
    <pointer-type-def type-id='5e049260' size-in-bits='64' id='4b324a7e'/>
    <qualified-type-def type-id='506aea5d' const='yes' id='2ab55ce4'/>
    <pointer-type-def type-id='2ab55ce4' size-in-bits='64' id='0981184a'/>
    <qualified-type-def type-id='4e484436' const='yes' id='3a1f66f1'/>
    <pointer-type-def type-id='3a1f66f1' size-in-bits='64' id='5a6eeac1'/>
    <qualified-type-def type-id='b59d7dce' const='yes' id='d0fa5dde'/>
    <pointer-type-def type-id='d0fa5dde' size-in-bits='64' id='ee21e71c'/>
    <qualified-type-def type-id='8f92235e' const='yes' id='b9930aae'/>
    <pointer-type-def type-id='b9930aae' size-in-bits='64' id='a6798dcc'/>
    <qualified-type-def type-id='b96825af' const='yes' id='2b61797f'/>
    <pointer-type-def type-id='2b61797f' size-in-bits='64' id='9f7200cf'/>
    <pointer-type-def type-id='c0dfcb53' size-in-bits='64' id='c19a5263'/>
    <pointer-type-def type-id='6f0058ae' size-in-bits='64' id='73a7ee34'/>
    <pointer-type-def type-id='73a7ee34' size-in-bits='64' id='2f5bd93a'/>
    <pointer-type-def type-id='55190efd' size-in-bits='64' id='c743a8fd'/>
    <pointer-type-def type-id='c743a8fd' size-in-bits='64' id='8682ca75'/>
    <pointer-type-def type-id='de456a44' size-in-bits='64' id='e33f2ab2'/>
    <pointer-type-def type-id='e33f2ab2' size-in-bits='64' id='54700d48'/>
    <pointer-type-def type-id='72c02159' size-in-bits='64' id='45d9ac21'/>
    <pointer-type-def type-id='45d9ac21' size-in-bits='64' id='00a9d551'/>
    <pointer-type-def type-id='70455ad9' size-in-bits='64' id='70b66f91'/>
    <pointer-type-def type-id='8e7126ec' size-in-bits='64' id='563b9afa'/>
    <pointer-type-def type-id='c3c795c5' size-in-bits='64' id='27764ea5'/>
    <pointer-type-def type-id='27764ea5' size-in-bits='64' id='ae3dab1d'/>
    <pointer-type-def type-id='ebd3ea57' size-in-bits='64' id='20b290af'/>
    <pointer-type-def type-id='20b290af' size-in-bits='64' id='fe19815f'/>
    <pointer-type-def type-id='c7cea7bd' size-in-bits='64' id='06faaecd'/>
    <pointer-type-def type-id='31928923' size-in-bits='64' id='86380763'/>
    <pointer-type-def type-id='dd3163f2' size-in-bits='64' id='dedccf50'/>
    <pointer-type-def type-id='b59d7dce' size-in-bits='64' id='78c01427'/>
    <pointer-type-def type-id='8f92235e' size-in-bits='64' id='90421557'/>
    <pointer-type-def type-id='b96825af' size-in-bits='64' id='ae3e8ca6'/>
    <pointer-type-def type-id='e1fe2677' size-in-bits='64' id='a808b463'/>
    <pointer-type-def type-id='48b5725f' size-in-bits='64' id='eaa32e2f'/>
    <class-decl name='psmc_array' is-struct='yes' visibility='default' is-declaration-only='yes' id='6f0058ae'/>
    <class-decl name='psmc_codec' is-struct='yes' visibility='default' is-declaration-only='yes' id='55190efd'/>
    <class-decl name='psmc_context' is-struct='yes' visibility='default' is-declaration-only='yes' id='de456a44'/>
    <class-decl name='psmc_controller' is-struct='yes' visibility='default' is-declaration-only='yes' id='72c02159'/>
    <class-decl name='psmc_defect_map' is-struct='yes' visibility='default' is-declaration-only='yes' id='c3c795c5'/>
    <class-decl name='psmc_findings' is-struct='yes' visibility='default' is-declaration-only='yes' id='ebd3ea57'/>
    <type-decl name='void' id='48b5725f'/>
    <function-decl name='psmc_codec_new' mangled-name='psmc_codec_new' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='psmc_codec_new'>
      <parameter type-id='0f34e06a' name='config'/>
      <parameter type-id='8682ca75' name='codec'/>
      <return type-id='d99df364'/>
    </function-decl>
    <function-decl name='psmc_codec_free' mangled-name='psmc_codec_free' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='psmc_codec_free'>
      <parameter type-id='c743a8fd' name='codec'/>
      <return type-id='48b5725f'/>
    </function-decl>
    <function-decl name='psmc_codec_info' mangled-name='psmc_codec_info' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='psmc_codec_info'>
      <parameter type-id='f2b977f2' name='codec'/>
      <parameter type-id='06faaecd' name='info'/>
      <return type-id='d99df364'/>
    </function-decl>
    <function-decl name='psmc_plan' mangled-name='psmc_plan' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='psmc_plan'>
      <parameter type-id='0f34e06a' name='config'/>
      <parameter type-id='06faaecd' name='info'/>
      <return type-id='d99df364'/>
    </function-decl>
    <function-decl name='psmc_context_new' mangled-name='psmc_context_new' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='psmc_context_new'>
      <parameter type-id='f2b977f2' name='codec'/>
      <parameter type-id='0981184a' name='options'/>
      <parameter type-id='54700d48' name='context'/>
      <return type-id='d99df364'/>
    </function-decl>
    <function-decl name='psmc_context_free' mangled-name='psmc_context_free' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='psmc_context_free'>
      <parameter type-id='e33f2ab2' name='context'/>
      <return type-id='48b5725f'/>
    </function-decl>
    <function-decl name='psmc_context_backend' mangled-name='psmc_context_backend' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='psmc_context_backend'>
      <parameter type-id='c3373e4d' name='context'/>
      <return type-id='8f92235e'/>
    </function-decl>
    <function-decl name='psmc_backend_name' mangled-name='psmc_backend_name' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='psmc_backend_name'>
      <parameter type-id='8f92235e' name='backend'/>
      <return type-id='80f4b756'/>
    </function-decl>
    <function-decl name='psmc_encode' mangled-name='psmc_encode' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='psmc_encode'>
      <parameter type-id='e33f2ab2' name='context'/>
      <parameter type-id='9f7200cf' name='payload'/>
      <parameter type-id='b59d7dce' name='payload_bytes'/>
      <parameter type-id='b3c9e6d3' name='defects'/>
      <parameter type-id='b59d7dce' name='defect_count'/>
      <parameter type-id='ae3e8ca6' name='stored'/>
      <parameter type-id='b59d7dce' name='stored_bytes'/>
      <parameter type-id='86380763' name='report'/>
      <return type-id='d99df364'/>
    </function-decl>
    <function-decl name='psmc_decode' mangled-name='psmc_decode' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='psmc_decode'>
      <parameter type-id='e33f2ab2' name='context'/>
      <parameter type-id='9f7200cf' name='stored'/>
      <parameter type-id='b59d7dce' name='stored_bytes'/>
      <parameter type-id='ae3e8ca6' name='payload'/>
      <parameter type-id='b59d7dce' name='payload_bytes'/>
      <parameter type-id='86380763' name='report'/>
      <return type-id='d99df364'/>
    </function-decl>
    <function-decl name='psmc_repair' mangled-name='psmc_repair' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='psmc_repair'>
      <parameter type-id='e33f2ab2' name='context'/>
      <parameter type-id='ae3e8ca6' name='stored'/>
      <parameter type-id='b59d7dce' name='stored_bytes'/>
      <parameter type-id='b3c9e6d3' name='defects'/>
      <parameter type-id='b59d7dce' name='defect_count'/>
      <parameter type-id='70b66f91' name='corrections'/>
      <parameter type-id='b59d7dce' name='correction_capacity'/>
      <parameter type-id='86380763' name='report'/>
      <return type-id='d99df364'/>
    </function-decl>
    <function-decl name='psmc_is_erased' mangled-name='psmc_is_erased' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='psmc_is_erased'>
      <parameter type-id='e33f2ab2' name='context'/>
      <parameter type-id='9f7200cf' name='stored'/>
      <parameter type-id='b59d7dce' name='stored_bytes'/>
      <parameter type-id='8f92235e' name='level'/>
      <parameter type-id='d8e6b335' name='erased'/>
      <return type-id='d99df364'/>
    </function-decl>
    <function-decl name='psmc_is_guaranteed' mangled-name='psmc_is_guaranteed' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='psmc_is_guaranteed'>
      <parameter type-id='e33f2ab2' name='context'/>
      <parameter type-id='b3c9e6d3' name='defects'/>
      <parameter type-id='b59d7dce' name='defect_count'/>
      <parameter type-id='d8e6b335' name='guaranteed'/>
      <return type-id='d99df364'/>
    </function-decl>
    <function-decl name='psmc_get_level' mangled-name='psmc_get_level' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='psmc_get_level'>
      <parameter type-id='f2b977f2' name='codec'/>
      <parameter type-id='9f7200cf' name='stored'/>
      <parameter type-id='b59d7dce' name='stored_bytes'/>
      <parameter type-id='8f92235e' name='cell'/>
      <parameter type-id='90421557' name='level'/>
      <return type-id='d99df364'/>
    </function-decl>
    <function-decl name='psmc_set_level' mangled-name='psmc_set_level' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='psmc_set_level'>
      <parameter type-id='f2b977f2' name='codec'/>
      <parameter type-id='ae3e8ca6' name='stored'/>
      <parameter type-id='b59d7dce' name='stored_bytes'/>
      <parameter type-id='8f92235e' name='cell'/>
      <parameter type-id='8f92235e' name='level'/>
      <return type-id='d99df364'/>
    </function-decl>
    <function-decl name='psmc_encode_batch' mangled-name='psmc_encode_batch' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='psmc_encode_batch'>
      <parameter type-id='e33f2ab2' name='context'/>
      <parameter type-id='b59d7dce' name='count'/>
      <parameter type-id='9f7200cf' name='payloads'/>
      <parameter type-id='b59d7dce' name='payload_stride'/>
      <parameter type-id='b3c9e6d3' name='defects'/>
      <parameter type-id='ee21e71c' name='defect_offsets'/>
      <parameter type-id='ae3e8ca6' name='stored'/>
      <parameter type-id='b59d7dce' name='stored_stride'/>
      <parameter type-id='86380763' name='reports'/>
      <return type-id='d99df364'/>
    </function-decl>
    <function-decl name='psmc_decode_batch' mangled-name='psmc_decode_batch' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='psmc_decode_batch'>
      <parameter type-id='e33f2ab2' name='context'/>
      <parameter type-id='b59d7dce' name='count'/>
      <parameter type-id='9f7200cf' name='stored'/>
      <parameter type-id='b59d7dce' name='stored_stride'/>
      <parameter type-id='ae3e8ca6' name='payloads'/>
      <parameter type-id='b59d7dce' name='payload_stride'/>
      <parameter type-id='86380763' name='reports'/>
      <return type-id='d99df364'/>
    </function-decl>
    <function-decl name='psmc_repair_batch' mangled-name='psmc_repair_batch' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='psmc_repair_batch'>
      <parameter type-id='e33f2ab2' name='context'/>
      <parameter type-id='b59d7dce' name='count'/>
      <parameter type-id='ae3e8ca6' name='stored'/>
      <parameter type-id='b59d7dce' name='stored_stride'/>
      <parameter type-id='b3c9e6d3' name='defects'/>
      <parameter type-id='ee21e71c' name='defect_offsets'/>
      <parameter type-id='70b66f91' name='corrections'/>
      <parameter type-id='b59d7dce' name='correction_capacity'/>
      <parameter type-id='86380763' name='reports'/>
      <return type-id='d99df364'/>
    </function-decl>
    <function-decl name='psmc_defect_map_new' mangled-name='psmc_defect_map_new' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='psmc_defect_map_new'>
      <parameter type-id='f2b977f2' name='codec'/>
      <parameter type-id='b3c9e6d3' name='defects'/>
      <parameter type-id='b59d7dce' name='defect_count'/>
      <parameter type-id='ae3dab1d' name='map'/>
      <return type-id='d99df364'/>
    </function-decl>
    <function-decl name='psmc_defect_map_free' mangled-name='psmc_defect_map_free' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='psmc_defect_map_free'>
      <parameter type-id='27764ea5' name='map'/>
      <return type-id='48b5725f'/>
    </function-decl>
    <function-decl name='psmc_encode_over' mangled-name='psmc_encode_over' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='psmc_encode_over'>
      <parameter type-id='e33f2ab2' name='context'/>
      <parameter type-id='9f7200cf' name='payload'/>
      <parameter type-id='b59d7dce' name='payload_bytes'/>
      <parameter type-id='d1b65098' name='map'/>
      <parameter type-id='9f7200cf' name='old'/>
      <parameter type-id='ae3e8ca6' name='stored'/>
      <parameter type-id='b59d7dce' name='stored_bytes'/>
      <parameter type-id='86380763' name='report'/>
      <return type-id='d99df364'/>
    </function-decl>
    <function-decl name='psmc_encode_over_batch' mangled-name='psmc_encode_over_batch' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='psmc_encode_over_batch'>
      <parameter type-id='e33f2ab2' name='context'/>
      <parameter type-id='b59d7dce' name='count'/>
      <parameter type-id='9f7200cf' name='payloads'/>
      <parameter type-id='b59d7dce' name='payload_stride'/>
      <parameter type-id='8c971f13' name='maps'/>
      <parameter type-id='9f7200cf' name='old'/>
      <parameter type-id='b59d7dce' name='old_stride'/>
      <parameter type-id='ae3e8ca6' name='stored'/>
      <parameter type-id='b59d7dce' name='stored_stride'/>
      <parameter type-id='86380763' name='reports'/>
      <return type-id='d99df364'/>
    </function-decl>
    <function-decl name='psmc_decode_erasures' mangled-name='psmc_decode_erasures' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='psmc_decode_erasures'>
      <parameter type-id='e33f2ab2' name='context'/>
      <parameter type-id='9f7200cf' name='stored'/>
      <parameter type-id='b59d7dce' name='stored_bytes'/>
      <parameter type-id='a6798dcc' name='erased_cells'/>
      <parameter type-id='b59d7dce' name='erased_count'/>
      <parameter type-id='ae3e8ca6' name='payload'/>
      <parameter type-id='b59d7dce' name='payload_bytes'/>
      <parameter type-id='86380763' name='report'/>
      <return type-id='d99df364'/>
    </function-decl>
    <function-decl name='psmc_decode_erasures_batch' mangled-name='psmc_decode_erasures_batch' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='psmc_decode_erasures_batch'>
      <parameter type-id='e33f2ab2' name='context'/>
      <parameter type-id='b59d7dce' name='count'/>
      <parameter type-id='9f7200cf' name='stored'/>
      <parameter type-id='b59d7dce' name='stored_stride'/>
      <parameter type-id='a6798dcc' name='erased_cells'/>
      <parameter type-id='ee21e71c' name='erased_offsets'/>
      <parameter type-id='ae3e8ca6' name='payloads'/>
      <parameter type-id='b59d7dce' name='payload_stride'/>
      <parameter type-id='86380763' name='reports'/>
      <return type-id='d99df364'/>
    </function-decl>
    <function-decl name='psmc_decode_soft' mangled-name='psmc_decode_soft' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='psmc_decode_soft'>
      <parameter type-id='e33f2ab2' name='context'/>
      <parameter type-id='a06445da' name='llrs'/>
      <parameter type-id='b59d7dce' name='llr_count'/>
      <parameter type-id='ae3e8ca6' name='payload'/>
      <parameter type-id='b59d7dce' name='payload_bytes'/>
      <parameter type-id='86380763' name='report'/>
      <return type-id='d99df364'/>
    </function-decl>
    <function-decl name='psmc_decode_soft_batch' mangled-name='psmc_decode_soft_batch' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='psmc_decode_soft_batch'>
      <parameter type-id='e33f2ab2' name='context'/>
      <parameter type-id='b59d7dce' name='count'/>
      <parameter type-id='a06445da' name='llrs'/>
      <parameter type-id='b59d7dce' name='llr_stride'/>
      <parameter type-id='ae3e8ca6' name='payloads'/>
      <parameter type-id='b59d7dce' name='payload_stride'/>
      <parameter type-id='86380763' name='reports'/>
      <return type-id='d99df364'/>
    </function-decl>
    <function-decl name='psmc_codec_new_bch' mangled-name='psmc_codec_new_bch' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='psmc_codec_new_bch'>
      <parameter type-id='f3bc4660' name='config'/>
      <parameter type-id='8682ca75' name='codec'/>
      <return type-id='d99df364'/>
    </function-decl>
    <function-decl name='psmc_array_new' mangled-name='psmc_array_new' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='psmc_array_new'>
      <parameter type-id='f2b977f2' name='codec'/>
      <parameter type-id='c3c68a60' name='config'/>
      <parameter type-id='2f5bd93a' name='array'/>
      <return type-id='d99df364'/>
    </function-decl>
    <function-decl name='psmc_array_free' mangled-name='psmc_array_free' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='psmc_array_free'>
      <parameter type-id='73a7ee34' name='array'/>
      <return type-id='48b5725f'/>
    </function-decl>
    <function-decl name='psmc_array_write' mangled-name='psmc_array_write' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='psmc_array_write'>
      <parameter type-id='73a7ee34' name='array'/>
      <parameter type-id='9c313c2d' name='word'/>
      <parameter type-id='9f7200cf' name='payload'/>
      <parameter type-id='b59d7dce' name='payload_bytes'/>
      <parameter type-id='c19a5263' name='access'/>
      <return type-id='d99df364'/>
    </function-decl>
    <function-decl name='psmc_array_read' mangled-name='psmc_array_read' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='psmc_array_read'>
      <parameter type-id='73a7ee34' name='array'/>
      <parameter type-id='9c313c2d' name='word'/>
      <parameter type-id='ae3e8ca6' name='payload'/>
      <parameter type-id='b59d7dce' name='payload_bytes'/>
      <parameter type-id='c19a5263' name='access'/>
      <return type-id='d99df364'/>
    </function-decl>
    <function-decl name='psmc_array_erase' mangled-name='psmc_array_erase' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='psmc_array_erase'>
      <parameter type-id='73a7ee34' name='array'/>
      <parameter type-id='9c313c2d' name='first'/>
      <parameter type-id='9c313c2d' name='count'/>
      <return type-id='d99df364'/>
    </function-decl>
    <function-decl name='psmc_array_age' mangled-name='psmc_array_age' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='psmc_array_age'>
      <parameter type-id='73a7ee34' name='array'/>
      <parameter type-id='9c313c2d' name='first'/>
      <parameter type-id='9c313c2d' name='count'/>
      <parameter type-id='9c313c2d' name='cycles'/>
      <return type-id='d99df364'/>
    </function-decl>
    <function-decl name='psmc_array_load_defects' mangled-name='psmc_array_load_defects' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='psmc_array_load_defects'>
      <parameter type-id='73a7ee34' name='array'/>
      <parameter type-id='9c313c2d' name='word'/>
      <parameter type-id='b3c9e6d3' name='defects'/>
      <parameter type-id='b59d7dce' name='defect_count'/>
      <return type-id='d99df364'/>
    </function-decl>
    <function-decl name='psmc_array_cells' mangled-name='psmc_array_cells' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='psmc_array_cells'>
      <parameter type-id='e9b7da33' name='array'/>
      <parameter type-id='9c313c2d' name='word'/>
      <parameter type-id='ae3e8ca6' name='stored'/>
      <parameter type-id='b59d7dce' name='stored_bytes'/>
      <return type-id='d99df364'/>
    </function-decl>
    <function-decl name='psmc_array_defects' mangled-name='psmc_array_defects' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='psmc_array_defects'>
      <parameter type-id='e9b7da33' name='array'/>
      <parameter type-id='9c313c2d' name='word'/>
      <parameter type-id='563b9afa' name='defects'/>
      <parameter type-id='b59d7dce' name='capacity'/>
      <parameter type-id='78c01427' name='count'/>
      <return type-id='d99df364'/>
    </function-decl>
    <function-decl name='psmc_array_totals' mangled-name='psmc_array_totals' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='psmc_array_totals'>
      <parameter type-id='e9b7da33' name='array'/>
      <parameter type-id='dedccf50' name='totals'/>
      <return type-id='d99df364'/>
    </function-decl>
    <function-decl name='psmc_array_set_spreads' mangled-name='psmc_array_set_spreads' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='psmc_array_set_spreads'>
      <parameter type-id='73a7ee34' name='array'/>
      <parameter type-id='5a6eeac1' name='rows'/>
      <parameter type-id='b59d7dce' name='count'/>
      <return type-id='d99df364'/>
    </function-decl>
    <function-decl name='psmc_array_advance' mangled-name='psmc_array_advance' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='psmc_array_advance'>
      <parameter type-id='73a7ee34' name='array'/>
      <parameter type-id='a0eb0f08' name='seconds'/>
      <return type-id='d99df364'/>
    </function-decl>
    <function-decl name='psmc_array_scrub' mangled-name='psmc_array_scrub' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='psmc_array_scrub'>
      <parameter type-id='73a7ee34' name='array'/>
      <parameter type-id='9c313c2d' name='first'/>
      <parameter type-id='9c313c2d' name='count'/>
      <return type-id='d99df364'/>
    </function-decl>
    <function-decl name='psmc_array_save' mangled-name='psmc_array_save' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='psmc_array_save'>
      <parameter type-id='e9b7da33' name='array'/>
      <parameter type-id='80f4b756' name='path'/>
      <return type-id='d99df364'/>
    </function-decl>
    <function-decl name='psmc_array_load' mangled-name='psmc_array_load' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='psmc_array_load'>
      <parameter type-id='80f4b756' name='path'/>
      <parameter type-id='2f5bd93a' name='array'/>
      <return type-id='d99df364'/>
    </function-decl>
    <function-decl name='psmc_controller_new_ladder' mangled-name='psmc_controller_new_ladder' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='psmc_controller_new_ladder'>
      <parameter type-id='f2b977f2' name='codec'/>
      <parameter type-id='8f92235e' name='medium'/>
      <parameter type-id='00a9d551' name='controller'/>
      <return type-id='d99df364'/>
    </function-decl>
    <function-decl name='psmc_controller_new' mangled-name='psmc_controller_new' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='psmc_controller_new'>
      <parameter type-id='f2b977f2' name='codec'/>
      <parameter type-id='8f92235e' name='medium'/>
      <parameter type-id='00a9d551' name='controller'/>
      <return type-id='d99df364'/>
    </function-decl>
    <function-decl name='psmc_controller_free' mangled-name='psmc_controller_free' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='psmc_controller_free'>
      <parameter type-id='45d9ac21' name='controller'/>
      <return type-id='48b5725f'/>
    </function-decl>
    <function-decl name='psmc_controller_write' mangled-name='psmc_controller_write' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='psmc_controller_write'>
      <parameter type-id='45d9ac21' name='controller'/>
      <parameter type-id='9f7200cf' name='payload'/>
      <parameter type-id='b59d7dce' name='payload_bytes'/>
      <parameter type-id='20b290af' name='findings'/>
      <parameter type-id='ae3e8ca6' name='held'/>
      <parameter type-id='b59d7dce' name='stored_bytes'/>
      <parameter type-id='a808b463' name='program'/>
      <parameter type-id='eaa32e2f' name='device'/>
      <parameter type-id='c19a5263' name='access'/>
      <return type-id='d99df364'/>
    </function-decl>
    <function-decl name='psmc_controller_read' mangled-name='psmc_controller_read' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='psmc_controller_read'>
      <parameter type-id='45d9ac21' name='controller'/>
      <parameter type-id='8f92235e' name='radius'/>
      <parameter type-id='9f7200cf' name='held'/>
      <parameter type-id='b59d7dce' name='stored_bytes'/>
      <parameter type-id='ae3e8ca6' name='payload'/>
      <parameter type-id='b59d7dce' name='payload_bytes'/>
      <parameter type-id='c19a5263' name='access'/>
      <return type-id='d99df364'/>
    </function-decl>
    <function-decl name='psmc_findings_new' mangled-name='psmc_findings_new' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='psmc_findings_new'>
      <parameter type-id='f2b977f2' name='codec'/>
      <parameter type-id='b3c9e6d3' name='defects'/>
      <parameter type-id='b59d7dce' name='defect_count'/>
      <parameter type-id='fe19815f' name='findings'/>
      <return type-id='d99df364'/>
    </function-decl>
    <function-decl name='psmc_findings_free' mangled-name='psmc_findings_free' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='psmc_findings_free'>
      <parameter type-id='20b290af' name='findings'/>
      <return type-id='48b5725f'/>
    </function-decl>
    <function-decl name='psmc_findings_defects' mangled-name='psmc_findings_defects' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='psmc_findings_defects'>
      <parameter type-id='4b324a7e' name='findings'/>
      <parameter type-id='563b9afa' name='defects'/>
      <parameter type-id='b59d7dce' name='capacity'/>
      <parameter type-id='78c01427' name='count'/>
      <return type-id='d99df364'/>
    </function-decl>
    <function-decl name='psmc_is_erased_with_defects' mangled-name='psmc_is_erased_with_defects' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='psmc_is_erased_with_defects'>
      <parameter type-id='e33f2ab2' name='context'/>
      <parameter type-id='9f7200cf' name='stored'/>
      <parameter type-id='b59d7dce' name='stored_bytes'/>
      <parameter type-id='8f92235e' name='level'/>
      <parameter type-id='b3c9e6d3' name='defects'/>
      <parameter type-id='b59d7dce' name='defect_count'/>
      <parameter type-id='d8e6b335' name='erased'/>
      <return type-id='d99df364'/>
    </function-decl>
    <function-decl name='psmc_status_name' mangled-name='psmc_status_name' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='psmc_status_name'>
      <parameter type-id='d99df364' name='status'/>
      <return type-id='80f4b756'/>
    </function-decl>
    <function-decl name='psmc_last_error' mangled-name='psmc_last_error' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='psmc_last_error'>
      <return type-id='80f4b756'/>
    </function-decl>
    <function-decl name='psmc_version' mangled-name='psmc_version' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='psmc_version'>
      <return type-id='80f4b756'/>
    </function-decl>
    <function-decl name='psmc_version_number' mangled-name='psmc_version_number' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='psmc_version_number'>
      <return type-id='8f92235e'/>
    </function-decl>
    <function-type size-in-bits='64' id='e1fe2677'>
      <parameter type-id='eaa32e2f'/>
      <parameter type-id='9f7200cf'/>
      <parameter type-id='ae3e8ca6'/>
      <return type-id='48b5725f'/>
    </function-type>
  </abi-instr>
</abi-corpus>
